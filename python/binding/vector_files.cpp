#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/vector_notes.hpp>

#include "arrays.hpp"

namespace overlap::python {

void bind_vector_files(nb::module_& module) {
  module.def("read_vectors", [](const Kernel& kernel, const nb::bytes& path) {
    const std::string name(path.c_str(), path.size());
    const nb::gil_scoped_release released;
    const SpinorSpace& spinors = kernel.quarks->spinors();
    return std::pair(Vectors{kernel.arrays, io::read_spinors(name, spinors)},
                     io::spinor_file_stack(name, spinors.lattice(), spinors.colours()));
  });
  module.def(
      "write_vectors", [](const Kernel& kernel, const nb::bytes& path, const InArray& array,
                          const io::Shape& leading, const decltype(io::ArrayNotes::lists)& lists) {
        const std::string name(path.c_str(), path.size());
        const nb::gil_scoped_release released;
        const bool is_wilson = dynamic_cast<const WilsonOperator*>(kernel.h.get()) != nullptr;
        io::ArrayNotes notes =
            drivers::vector_notes("spinors", is_wilson ? kernel.quarks->identity() : "");
        notes.lists = lists;
        const SpinorSpace& spinors = kernel.quarks->spinors();
        io::SpinorFile file(name, spinors, leading, notes);
        const Field one = spinors.make("overlap::python::vector");
        const std::size_t size = spinors.lattice().local_volume() * spinors.entries();
        for (int i = 0; i < kernel.arrays.columns_in(array.size()); ++i) {
          kernel.arrays.load(one, array.data() + i * size);
          file.write(i, one);
        }
        file.commit();
        return detail::as_utf8(io::array_name_warning(name));
      });
}

}  // namespace overlap::python
