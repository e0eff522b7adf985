#pragma once

#include <vector>

#include <overlap/drivers/output/cells.hpp>

// What the tables of all tasks are made of.
namespace overlap::drivers {

using Names = std::vector<std::string>;
Names operator+(Names first, const Names& second);
Names without(Names names, const Names& unwanted);
bool is_among(const std::string& name, const Names& names);

bool varies(const Json& rows, const std::string& column);
/// The columns that tell a result's rows apart.
Names telling_columns(const Json& result);
/// The entries of a list in each row of `results` or `summary`, beside what tells that from others.
Json listed_entries(const Json& result, const char* rows, const char* list);
/// Those columns of such a row.
Names telling_of(const Json& result, const std::string& rows);

/// One line for each entry of the lists under `lists`, beside what tells its row from the others.
Json unfolded(const Json& rows, const Names& telling, const std::string& counter,
              const Names& lists);

/// Neuberger found two-pass 30% faster than single-pass.
constexpr double ratio_in_the_paper = 0.7;

/// Each two-pass row that has a single-pass partner, and that partner.
std::vector<std::pair<const Json*, const Json*>> two_pass_partners(const Json& result);

}  // namespace overlap::drivers
