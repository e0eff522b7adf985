#include <overlap/core/lattice/face_exchange.hpp>
#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/parts.hpp>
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

FaceExchange FaceExchange::for_block(int columns) const {
  FaceExchange block;
  block.bytes_ = bytes_ * columns;
  for (const Route& route : routes_)
    block.routes_.push_back({route.offset * columns, route.bytes * columns, route.to, route.from});
  const auto second_half = [&](const std::shared_ptr<void>& both) {
    return std::shared_ptr<void>(both, static_cast<char*>(both.get()) + block.bytes_);
  };
  block.outgoing_ = memory::borrow_for_messages("overlap::faces::block", 2 * block.bytes_);
  block.incoming_ = second_half(block.outgoing_);
  if (is_staged()) {
    block.host_outgoing_ = memory::borrow_pinned(2 * block.bytes_);
    block.host_incoming_ = second_half(block.host_outgoing_);
  }
  return block;
}

void FaceExchange::start() {
  fence();
  send();
}

void FaceExchange::run_beside(const std::function<void()>& work) {
  fence();
  // The host waits for a staged copy, so the device must have its work by then.
  if (is_staged()) work();
  send();
  if (!is_staged()) work();
  finish();
}

void FaceExchange::send() {
  const PartRegion region(Part::messages, bytes_);
  if (is_staged()) detail::copy_beside_kernels(host_outgoing_.get(), outgoing(), bytes_);
  char* const from = is_staged() ? static_cast<char*>(host_outgoing_.get()) : outgoing();
  char* const to = is_staged() ? static_cast<char*>(host_incoming_.get()) : incoming();
  std::vector<ranks::Message> messages;
  messages.reserve(routes_.size());
  for (const Route& route : routes_) {
    messages.push_back({from + route.offset, to + route.offset, route.bytes, route.to, route.from});
  }
  ranks::start_messages(messages);
}

void FaceExchange::finish() {
  const PartRegion region(Part::messages, bytes_);
  ranks::finish_messages();
  if (is_staged()) detail::copy_beside_kernels(incoming(), host_incoming_.get(), bytes_);
}

}  // namespace overlap
