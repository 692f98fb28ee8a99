#include "engines/elements/readings.hpp"

#include "engines/elements/form.hpp"

namespace lipscat::detail::elements {

void Readings::add_near(const Piecewise& cells, Point point, Complex factor) {
  const auto [i, j] = cells.cell_at(point);
  near_.push_back(static_cast<int>(size_++));
  points_.push_back(point);
  factors_.push_back(fills_of(cells.survey().painting(), cells.space())(i, j).is_wall() ? 0
                                                                                        : factor);
}

void Readings::add_far(const Matrix& row) {
  far_.push_back(static_cast<int>(size_++));
  rows_.insert(rows_.end(), row.data(), row.data() + border_);
}

// By reciprocity, the field beyond the ring is its reaction with that of a source at the receiver.
Readings::Readings(const Piecewise& cells, std::span<const Point> receivers, bool has_amplitudes) {
  const Survey& survey = cells.survey();
  const Exterior& exterior = survey.exterior();
  const Enclosure& enclosure = *survey.enclosure();
  border_ = 2 * std::ssize(enclosure.points());
  for (const Point receiver : receivers) {
    if (holds(survey.zone(), receiver)) {
      add_near(cells, receiver, 1);
      continue;
    }
    require(!exterior.has_leads(), "the receiver at ", receiver,
            " lies among the leads, beyond the part that this solver has meshed; list it in "
            "Options::points");
    const Contour& ring = enclosure.contours()[0];
    add_far(ring.reaction_with(survey.bare_field_at(PointSource{receiver}, ring.points)));
  }
  if (!has_amplitudes || !survey.problem().exterior) return;
  for (const GuidedMode mode : exterior.all_modes()) {
    const std::size_t contour = enclosure.contour_toward(mode.from);
    const Matrix own = mode_reading(exterior, enclosure.contours()[contour], mode);
    Matrix row = Matrix::Zero(1, border_);
    row.middleCols(enclosure.first_trace(contour), own.cols()) = own;
    add_far(row);
  }
}

Readings::Readings(const Piecewise& cells, const std::shared_ptr<const Orders>& orders,
                   std::span<const Point> receivers, bool has_amplitudes)
    : border_(2 * Index{orders->size()}) {
  const UnitCell& cell = orders->cell();
  for (const Point receiver : receivers) {
    const Point folded = cell.folded(receiver);
    if (receiver.y >= cell.box().lower.y && receiver.y <= cell.box().upper.y) {
      add_near(cells, folded,
               std::polar(1.0, orders->along(orders->specular()) * (receiver.x - folded.x)));
      continue;
    }
    const int face = receiver.y > cell.box().upper.y ? 1 : 0;
    const Stack& stack = cell.faces()[face].beyond;
    const std::array place = {stack.place(receiver)};
    Matrix row = Matrix::Zero(orders->size(), 2);
    for (int m = 0; m < orders->size() && !stack.layers()[place[0].layer].is_wall; ++m) {
      row(m, face) = orders->outgoing(face, m).sample(stack, place)[0](0);
    }
    add_far(row);
  }
  if (!has_amplitudes) return;
  // Each order's amplitude is an affine function of one of the series'.
  const auto with = [&](double amplitude) {
    return RayleighSeries{orders, Matrix::Constant(orders->size(), 2, amplitude)}.diffracted();
  };
  const std::vector<DiffractedOrder> none = with(0);
  const std::vector<DiffractedOrder> units = with(1);
  for (std::size_t n = 0; n < none.size(); ++n) {
    Matrix row = Matrix::Zero(orders->size(), 2);
    row(none[n].order + orders->specular(),
        none[n].is_reflected ? orders->lit_face() : 1 - orders->lit_face()) =
        units[n].amplitude - none[n].amplitude;
    add_far(row);
  }
}

Vector Readings::read(const Piecewise& field, const Vector& amplitudes) const {
  const Enclosure* enclosure = field.survey().enclosure().get();
  Vector outputs(size_);
  outputs(as_indices(near_)) =
      field.at(points_)[0].cwiseProduct(reshaped(factors_, std::ssize(near_), 1));
  if (far_.empty()) return outputs;
  const Matrix border = enclosure != nullptr ? enclosure->traces_of(field.at(enclosure->points()))
                                             : Matrix(amplitudes);
  outputs(as_indices(far_)) =
      product(reshaped(rows_, border_, std::ssize(far_)), border, Transposed::left);
  return outputs;
}

Vector Readings::spread(const Vector& weights, Piecewise& field) const {
  Sampled of_points = zero_samples(std::ssize(points_), 1);
  of_points[0] = rows_of(weights, near_).cwiseProduct(reshaped(factors_, std::ssize(near_), 1));
  field.spread(points_, of_points);
  Vector border = reshaped(rows_, border_, std::ssize(far_)) * rows_of(weights, far_);
  const Enclosure* enclosure = field.survey().enclosure().get();
  if (enclosure == nullptr) return border;
  Index row = 0;
  for (const Contour& contour : enclosure->contours()) {
    Sampled own = zero_samples(std::ssize(contour.points), 1);
    for (Index n = 0; n < own[0].rows(); ++n, row += 2) {
      own[0](n) = border[row];
      own[1](n) = border[row + 1] * contour.normals[n].x;
      own[2](n) = border[row + 1] * contour.normals[n].y;
    }
    field.spread(contour.points, own);
  }
  return {};
}

}  // namespace lipscat::detail::elements
