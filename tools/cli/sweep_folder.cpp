#include "cli/sweep_folder.hpp"

#include <fstream>

#include "output/destination.hpp"

namespace lipscat::tools {
namespace {

constexpr int format_version = 1;
constexpr const char* manifest_name = "sweep.json";
constexpr std::string_view result_prefix = "wavenumber-";

/// Something that is not an object, if the file is missing or damaged.
Json read_json(const fs::path& path) { return Json::parse(std::ifstream(path), nullptr, false); }

std::string what_changed(const Json& manifest, const Json& identity) {
  const Json stored = manifest.is_object() ? manifest.value("problem", Json()) : Json();
  for (const auto& [key, value] : identity.items()) {
    if (key != "checksum" && stored.contains(key) && stored[key] != value) return "the " + key;
  }
  for (const std::string key : {"polarization", "tolerance_at"}) {
    if (stored.contains(key) != identity.contains(key)) return "the " + key;
  }
  return "the medium, the incident fields or the outputs";
}

Json number_or_null(std::optional<int> value) { return value ? Json(*value) : Json(); }

}  // namespace

SweepFolder::SweepFolder(fs::path path, const Problem& problem)
    : path_(std::move(path)),
      identity_({{"checksum", fmt::format("{:016x}", problem.checksum)},
                 {"tolerance", problem.options.tolerance},
                 {"order", number_or_null(problem.options.order)},
                 {"nodes", name(problem.options.nodes)},
                 {"solver", name(problem.options.solver)},
                 {"level", number_or_null(problem.options.level)}}) {
  // Keys that format 1 began without stand only where they differ from their default.
  if (problem.polarization == Polarization::hz) identity_["polarization"] = "Hz";
  if (problem.options.tolerance_at == ToleranceAt::outputs) identity_["tolerance_at"] = "outputs";
}

fs::path SweepFolder::file_for(double wavenumber) const {
  return path_ / fmt::format("{}{:.17g}.json", result_prefix, wavenumber);
}

void SweepFolder::open(bool restart) const {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) refuse("cannot create {}: {}", path_.string(), error.message());
  const fs::path manifest_path = path_ / manifest_name;
  check_destination(manifest_path, {});
  const Json wanted = {{"format", format_version}, {"problem", identity_}};
  const Json manifest = read_json(manifest_path);
  if (manifest.is_object() && manifest.value("format", Json(0)) > format_version) {
    refuse("{} was written by a later lipscat; give another --folder", path_.string());
  }
  if (fs::exists(manifest_path) && manifest != wanted && !restart) {
    refuse(
        "{} holds results from before {} changed; give another --folder, or --restart to replace "
        "them",
        path_.string(), what_changed(manifest, identity_));
  }
  for (const fs::path& file : fs::directory_iterator(path_)) {
    if (restart && file.filename().string().starts_with(result_prefix) &&
        file.extension() == ".json") {
      fs::remove(file);
    }
  }
  write_file(manifest_path, [&](std::ostream& out) { out << wanted.dump(2) << '\n'; });
}

std::optional<Json> SweepFolder::load(double wavenumber, const char* key) const {
  const Json stored = read_json(file_for(wavenumber));
  if (!stored.is_object() || stored.value("problem", Json()) != identity_ ||
      !stored.contains(key)) {
    return {};
  }
  return std::optional<Json>(std::in_place, stored[key]);
}

void SweepFolder::store(double wavenumber, const Json& result, const Json& watched) const {
  Json stored = {{"format", format_version}, {"problem", identity_}, {"result", result}};
  if (!watched.is_null()) stored["watched"] = watched;
  write_file(file_for(wavenumber), [&](std::ostream& out) { out << stored.dump() << '\n'; });
}

}  // namespace lipscat::tools
