#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap {

FaceExchange::FaceExchange(const Lattice& lattice, const std::vector<Face>& faces) {
  for (const Face& face : faces) {
    routes_.push_back({bytes_, face.bytes, lattice.neighbour_rank(face.mu, face.step),
                       lattice.neighbour_rank(face.mu, -face.step)});
    bytes_ += face.bytes;
  }
  outgoing_ = memory::allocate_for_messages("overlap::faces::outgoing", bytes_);
  incoming_ = memory::allocate_for_messages("overlap::faces::incoming", bytes_);
  // The GPU layout takes the GPU's route on a CPU too, where it can be tested.
  if (backend().site_fastest && !ranks::accepts_device_buffers()) {
    host_outgoing_ = memory::allocate_pinned(bytes_);
    host_incoming_ = memory::allocate_pinned(bytes_);
  }
}

void FaceExchange::start() {
  fence();
  const bool staged = host_outgoing_ != nullptr;
  if (staged) memory::download(host_outgoing_.get(), outgoing(), bytes_);
  char* const from = staged ? static_cast<char*>(host_outgoing_.get()) : outgoing();
  char* const to = staged ? static_cast<char*>(host_incoming_.get()) : incoming();
  std::vector<ranks::Message> messages;
  messages.reserve(routes_.size());
  for (const Route& route : routes_) {
    messages.push_back({from + route.offset, to + route.offset, route.bytes, route.to, route.from});
  }
  ranks::start_messages(messages);
}

void FaceExchange::finish() {
  ranks::finish_messages();
  if (host_incoming_) memory::upload(incoming(), host_incoming_.get(), bytes_);
}

}  // namespace overlap
