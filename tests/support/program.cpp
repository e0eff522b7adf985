#include "program.hpp"

#include <cstring>
#include <fstream>
#include <sstream>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace overlap::test {
namespace {

/// Taken before MPI starts in this process, since its additions would mislead a child's MPI.
Words first_environment() {
  Words variables;
  std::istringstream all(read_file("/proc/self/environ"));
  for (std::string variable; std::getline(all, variable, '\0');) variables.push_back(variable);
  return variables;
}

std::vector<char*> pointers_to(Words& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

std::string read_file(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

Vector read_array(const std::string& path) {
  const std::string bytes = read_file(path);
  const std::size_t start = bytes.find('\n', 10) + 1;
  Vector values((bytes.size() - start) / sizeof(Complex));
  std::copy(bytes.begin() + static_cast<long>(start), bytes.end(),
            reinterpret_cast<char*>(values.data()));
  return values;
}

std::string in_source(const std::string& name) { return source_dir + ("/" + name); }
std::string public_file(const std::string& name) { return shared_dir + ("/gauge/" + name); }
bool have_public_files() { return std::filesystem::exists(public_file("manifest.json")); }

Sandbox::Sandbox() {
  std::string name = std::filesystem::temp_directory_path() / "overlap-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = std::filesystem::canonical(name);
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Sandbox::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

int Sandbox::start(const Words& command, long file_size_limit, long memory_limit) const {
  Words words = command;
  Words environment = first_environment();
  environment.insert(environment.end(),
                     {"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                      "OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_btl=self,vader",
                      "OMPI_MCA_oob_tcp_if_include=lo"});
  const std::vector<char*> arguments = pointers_to(words);
  const std::vector<char*> variables = pointers_to(environment);
  const int process = fork();
  if (process != 0) return process;
  if (chdir(folder_.c_str()) != 0) _exit(126);
  dup2(open("stdout.txt", O_WRONLY | O_CREAT | O_TRUNC, 0600), 1);
  dup2(open("stderr.txt", O_WRONLY | O_CREAT | O_TRUNC, 0600), 2);
  for (const auto& [resource, bytes] :
       {std::pair{RLIMIT_FSIZE, file_size_limit}, std::pair{RLIMIT_AS, memory_limit}}) {
    const rlimit limit{static_cast<rlim_t>(bytes), static_cast<rlim_t>(bytes)};
    if (bytes > 0) setrlimit(resource, &limit);
  }
  execvpe(arguments[0], arguments.data(), variables.data());
  _exit(127);
}

Outcome Sandbox::wait_for(int process) const {
  int status = 0;
  waitpid(process, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), read("stdout.txt"),
          read("stderr.txt")};
}

Words Sandbox::overlap_with(Words arguments, int ranks) {
  arguments.insert(arguments.begin(), build_dir + std::string("/overlap"));
  if (ranks > 0) arguments.insert(arguments.begin(), {mpi_launcher, "-n", std::to_string(ranks)});
  return arguments;
}

Outcome Sandbox::run(const std::string& input, const Words& options, int ranks) const {
  write("in.yaml", input);
  Words arguments{"run", "in.yaml", "--json", "out.json"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  return wait_for(start(overlap_with(arguments, ranks)));
}

}  // namespace overlap::test
