#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

#include "fields.hpp"
#include "places.hpp"

namespace overlap::test {

using drivers::Json;
using drivers::member;
using Words = std::vector<std::string>;

std::string read_file(const std::string& path);
/// The numbers of a complex128 .npy file, read without the library.
Vector read_array(const std::string& path);
std::string in_source(const std::string& name);
/// Of a public gauge file, which may not be there.
std::string public_file(const std::string& name);
bool have_public_files();

struct Outcome {
  int status;
  std::string out, err;
};

/// A temporary folder, in which programs can be run.
class Sandbox {
 public:
  Sandbox();
  ~Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;

  std::string path(const std::string& name) const { return folder_ / name; }
  std::string write(const std::string& name, const std::string& bytes) const;
  std::string read(const std::string& name) const { return read_file(path(name)); }
  bool has(const std::string& name) const { return std::filesystem::exists(path(name)); }
  Json json(const std::string& name = "out.json") const { return Json::parse(read(name)); }

  /// Returns the process's id. A `file_size_limit` above 0 acts like a full disk.
  int start(const Words& command, long file_size_limit = 0, long memory_limit = 0) const;
  Outcome wait_for(int process) const;
  Outcome overlap(const Words& arguments) const { return wait_for(start(overlap_with(arguments))); }
  /// Saves the input as in.yaml and runs it with --json out.json, on `ranks` ranks if above 0.
  Outcome run(const std::string& input, const Words& options = {}, int ranks = 0) const;

  static Words overlap_with(Words arguments, int ranks = 0);

 private:
  std::filesystem::path folder_;
};

}  // namespace overlap::test
