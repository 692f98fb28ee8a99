// The error budget: how the tolerance T is divided. Every share of it stands here.
//
// What the user gets is a discrete solution, evaluated approximately:
//
//   error ≤ estimate = margin × measured error + evaluation error ≤ T.
//
// An engine measures the first term and refines until it is below `accepted` × T. The shares under
// "first attempt" only steer toward that: one that is too large costs a second attempt, and never
// a digit. Those under "setting up", "measuring" and "evaluating" are not measured, so each is
// small enough that it can be off several times over.
#pragma once

namespace lipscat::detail::budget {

/// The range of T. Below it rounding errors take over, and above it the estimates do not hold.
inline constexpr double tightest = 1e-12;
inline constexpr double loosest = 1e-2;

/// The gradient, the far field and the cross-sections may be this much less accurate than the
/// field. Differentiating a polynomial of degree p multiplies its error by about p.
inline constexpr double derived_slack = 10;

/// A cross-section is the far field squared, which doubles the relative error.
inline constexpr double far_field_slack = derived_slack / 2;

/// An attempt is accepted if its estimate is at most this × T. The rest is for incident fields
/// that are somewhat harder than those that were measured, if there will be any.
inline constexpr double accepted = 0.8;

/// After a miss, each cause is aimed at this × T. There are up to three causes, and their sum must
/// stay below `accepted` even if one shrinks less than was predicted.
inline constexpr double retry = 0.2;

// The first attempt. These four add up to `accepted`, as the errors do in the worst case.

/// What one leaf or panel causes within itself.
inline constexpr double local = 0.2;
/// What all of them together radiate. It is the largest share since resonance amplifies it.
inline constexpr double radiated = 0.3;
/// The field of the parts of the medium that are left out as negligible.
inline constexpr double dropped = 0.2;
/// The linear solve: compression, or the residual of an iteration. It is the smallest share since
/// it is the cheapest to lower: ranks and iterations grow only as log(1/T).
inline constexpr double solver = 0.1;

static_assert(local + radiated + dropped + solver <= accepted + 1e-9);

/// If the tolerance holds only at outputs that are clear of the outlines, what a corner or an
/// interface causes around itself may be this much larger. It is fitted to squares,
/// triangles and strips, a third of which need a second attempt at ten times this.
inline constexpr double clear_of_outlines = 30;

/// What is left out is not measured, so its bound must allow for a medium that magnifies it. Under
/// an unscattered wave it gets this much, which leaves room for that.
inline constexpr double dropped_at_first = dropped / 20;

/// A typical size of the Green function across a medium. It turns a neglected density into the
/// error that is held against these shares.
inline constexpr double typical_green = 0.1;

// Setting up.

/// The relative error of a matrix entry, over T. Resonance amplifies it by the quality factor, and
/// this leaves room for a factor of 10⁴.
inline constexpr double entries = 1e-4;
/// Integrating q across interfaces. The errors of neighbouring leaves have the same sign.
inline constexpr double integration = 1e-2;
/// Of that, what an inner integral may use; and of that again, the uncertain place of one jump. An
/// adaptive rule takes noise for roughness unless the noise is well below its tolerance.
inline constexpr double nested_integration = 1.0 / 16;

/// The boundary engine's integrals and compression, at first. Their error is measured, and they are
/// tightened if resonance amplifies it, so they need less room than `entries`.
inline constexpr double boundary_entries = 1e-2;
/// The same where a jumps across a narrow gap, which amplifies them about a hundred times. This
/// digit costs a tenth of the time, and a second attempt would double it. A grating takes it too.
inline constexpr double gap_entries = 1e-3;

/// The same with endless edges, along which the errors of grazing and guided waves add up.
inline constexpr double endless_entries = 3e-4;

/// A graded coefficient a: what its fit and its outlines leave. It is estimated, and the rest of T
/// is divided as if it were the whole.
inline constexpr double change_of_variable = 0.2;

/// What the window at the end of an endless edge sends back. It is measured.
inline constexpr double window = 0.2;

/// The error that is predicted for each interval of the elements' coarse mesh. It is measured.
inline constexpr double elements = 0.5;

/// What the absorber around the elements sends back, over their aim. It is measured.
inline constexpr double absorber = 0.3;

/// The panels on the stretches of interface that the parts hide, which carry only the bare field.
inline constexpr double hidden_edges = 1e-3;

/// The bare field of a stack, and the integrals that carry the near field to the far field, the
/// modes and distant points. Their cost grows only as log(1/T).
inline constexpr double exterior = 1e-3;

/// The orders of a grating that are left out, over the accuracy of its integrals. A further order
/// costs little, and what the last ones carry is part of the estimate.
inline constexpr double orders = 0.1;

/// What is lost when a few plane waves stand for many among layers, over the accuracy of the
/// integrals. It is not measured, but a resonance magnifies the integrals' error alike, and that
/// is.
inline constexpr double spanning = 3e-3;

/// The highest harmonic that interpolation in the angle of incidence leaves out. It is checked.
inline constexpr double angles = 0.03;

/// The error that a solved field is taken to have when others start from it. It only steers a
/// guess.
inline constexpr double precedents = 1e-3;

/// The error of an adjoint field, over T. A derivative is wanted only as well as a gradient, and
/// each of its two fields may take this much of that.
inline constexpr double adjoint = 3;

// Measuring.

/// The sum for a residual, so that an error of T is measured to two digits.
inline constexpr double measuring = 1e-2;

/// The boundary engine's integrals for a residual, over those of its matrix. The panels are half as
/// long there too, which gains more.
inline constexpr double boundary_measuring = 0.1;

// Evaluating to an accuracy E, which is T or less.

/// E over T on all engines but the tree, where digits of evaluation are cheap.
inline constexpr double cheap_evaluation = 0.03;
/// Fast summation, over E. Its cost grows only as log(1/E).
inline constexpr double summation = 1e-2;
/// Interpolation between summed values, over E.
inline constexpr double interpolation = 0.2;
/// The tree's leaves that an interface cuts, as seen from close by, over E.
inline constexpr double sharpening = 0.1;
/// All of evaluation, over E.
inline constexpr double evaluation = summation + interpolation + sharpening;
/// Far fields and densities, over T. They are wanted relative to their own size, which under a
/// weak scatterer is far below that of the terms that are summed.
inline constexpr double direct_sum = 1e-3;

}  // namespace lipscat::detail::budget
