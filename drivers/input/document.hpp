#pragma once

#include <filesystem>
#include <string>

#include <overlap/drivers/values/document.hpp>

namespace overlap::drivers {

Document parse_document(const std::string& bytes, const std::string& name,
                        const std::filesystem::path& folder);

/// Applies one --set KEY=VALUE.
void override_key(Document& document, const std::string& assignment);

}  // namespace overlap::drivers
