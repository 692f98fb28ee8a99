#include "cli/ranks.hpp"

#include <cstdlib>

#include "input/text.hpp"

#ifdef LIPSCAT_MPI
#include <mpi.h>
#endif

namespace lipscat::tools {
namespace {

/// Whether a launcher started several processes. For one, starting MPI would only cost time.
bool launched() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace

#ifdef LIPSCAT_MPI

// MPI's default error handler aborts, so no call here returns a failure.
Ranks::Ranks() {
  if (!launched()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  if (provided < MPI_THREAD_FUNNELED) throw std::runtime_error("this MPI does not allow threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm local = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &local);
  MPI_Comm_size(local, &local_size_);
  MPI_Comm_free(&local);
}

Ranks::~Ranks() {
  if (launched()) MPI_Finalize();
}

bool Ranks::any(bool failed) const {
  int flag = failed ? 1 : 0;
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &flag, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  return flag != 0;
}

#else

Ranks::Ranks() {
  if (launched()) {
    refuse(
        "this lipscat was built without MPI; install one, such as libopenmpi-dev, and run cmake "
        "again");
  }
}

Ranks::~Ranks() = default;

bool Ranks::any(bool failed) const { return failed; }

#endif

}  // namespace lipscat::tools
