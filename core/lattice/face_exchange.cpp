#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap {

FaceExchange::FaceExchange(const Lattice& lattice, const std::vector<Face>& faces) {
  std::size_t bytes = 0;
  for (const Face& face : faces) {
    routes_.push_back({bytes, face.bytes, lattice.neighbour_rank(face.mu, face.step),
                       lattice.neighbour_rank(face.mu, -face.step)});
    bytes += face.bytes;
  }
  outgoing_ = memory::Buffer<char>("overlap::faces::outgoing", bytes);
  incoming_ = memory::Buffer<char>("overlap::faces::incoming", bytes);
  // The GPU layout takes the GPU's route on a CPU too, where it can be tested.
  if (backend().site_fastest && !ranks::accepts_device_buffers()) {
    host_outgoing_.resize(bytes);
    host_incoming_.resize(bytes);
  }
}

void FaceExchange::start() {
  fence();
  const bool staged = !host_outgoing_.empty();
  if (staged) memory::download(host_outgoing_.data(), outgoing(), host_outgoing_.size());
  char* const from = staged ? host_outgoing_.data() : outgoing();
  char* const to = staged ? host_incoming_.data() : incoming();
  std::vector<ranks::Message> messages;
  messages.reserve(routes_.size());
  for (const Route& route : routes_) {
    messages.push_back({from + route.offset, to + route.offset, route.bytes, route.to, route.from});
  }
  ranks::start_messages(messages);
}

void FaceExchange::finish() {
  ranks::finish_messages();
  if (!host_incoming_.empty())
    memory::upload(incoming(), host_incoming_.data(), host_incoming_.size());
}

}  // namespace overlap
