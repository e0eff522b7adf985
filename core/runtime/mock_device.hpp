#pragma once

#include <cstddef>
#include <functional>

/// The `checked` preset keeps a GPU's rules on a CPU. Its memory is closed to the host, except
/// within a Kokkos kernel or copy. Our own launches are held back until something waits for them,
/// as a fence, a copy, a reduction or freeing memory does. In other builds all this does nothing.
namespace overlap::detail::mock_device {

/// Follows Kokkos' kernels and copies from now on.
void start();

/// Null if there is no room.
void* allocate(std::size_t bytes);
void release(void* data);

void hold(std::function<void()> launch);
void run_held_launches();

}  // namespace overlap::detail::mock_device
