// lipscat._core: the C++ classes on flat arrays. The Python package gives them shapes.
#include "conversions.hpp"

using namespace lipscat;
using namespace lipscat::python;

NB_MODULE(_core, m) {  // NOLINT(performance-unnecessary-value-param)
  // Python need not collect every object before it exits.
  nb::set_leak_warnings(false);
  const nb::exception<MemoryLimit> memory_limit(m, "MemoryLimit", PyExc_MemoryError);
  const nb::exception<Cancelled> cancelled(m, "Cancelled", PyExc_RuntimeError);
  m.def("version", &version);
  bind_media(m);
  bind_reports(m);
  bind_solvers(m);
  bind_resonances(m);
#ifdef LIPSCAT_FILES
  bind_files(m);
#endif
  m.def("before_fork", &before_fork);
  m.def("after_fork", &after_fork);
  m.def("before_exit", &before_exit);
}
