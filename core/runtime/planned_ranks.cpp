#include <utility>

#include <overlap/core/runtime/ranks.hpp>

namespace overlap::ranks {
namespace {
thread_local int pretended_ranks = 0;
}  // namespace

int planned_count() { return pretended_ranks > 0 ? pretended_ranks : count(); }

AsIfOn::AsIfOn(int ranks) : before_(std::exchange(pretended_ranks, ranks)) {}
AsIfOn::~AsIfOn() { pretended_ranks = before_; }

}  // namespace overlap::ranks
