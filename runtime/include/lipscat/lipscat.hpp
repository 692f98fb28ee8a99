// lipscat solves Δu + κ²(1 + q)u = 0 in the plane, with time factor exp(-iωt).
#pragma once

#include <lipscat/error.hpp>
#include <lipscat/field.hpp>
#include <lipscat/frequency.hpp>
#include <lipscat/geometry.hpp>
#include <lipscat/incident.hpp>
#include <lipscat/map_solver.hpp>
#include <lipscat/medium.hpp>
#include <lipscat/options.hpp>
#include <lipscat/resonances.hpp>
#include <lipscat/solver.hpp>
