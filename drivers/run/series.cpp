#include <algorithm>

#include <overlap/drivers/output/input_changes.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/run/series.hpp>

namespace overlap::drivers {
namespace {

using SeriesRows = std::vector<const Json*>;

std::pair<long, int> key_in_series(const Json& row) {
  return {row.at("configuration"), row.at("combination")};
}

/// Equal inputs can make other fields: in another build, or from a file that has been replaced.
bool belongs_to(const Series& series, const Json& result) {
  if (states_its_chains(result) || states_its_chains(*series.head)) return false;
  return std::all_of(result["results"].begin(), result["results"].end(), [&](const Json& row) {
    const auto known = series.rows.find(key_in_series(row));
    return known == series.rows.end() || are_of_one_field(row, *known->second);
  });
}

std::map<int, SeriesRows> rows_by_combination(const Series& series) {
  std::map<int, SeriesRows> rows;
  for (const auto& [key, row] : series.rows) rows[key.second].push_back(row);
  return rows;
}

/// One chain of one series, in all its combinations.
struct ChainPiece {
  const Series* series = nullptr;
  std::vector<std::pair<const Json*, long>> positions;
  long length = 0;
  int before = -1, after = -1;

  const Json& any_row() const { return *positions.front().first; }
};

std::vector<ChainPiece> pieces_of(const std::vector<Series>& all) {
  std::vector<ChainPiece> pieces;
  for (const Series& series : all) {
    std::map<int, ChainPiece> own;
    for (const auto& [combination, rows] : rows_by_combination(series)) {
      const std::vector<ChainPlace> places = chain_places(*series.head, rows);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        ChainPiece& piece = own[places[i].chain];
        piece.series = &series;
        piece.positions.emplace_back(rows[i], places[i].position);
        piece.length = std::max(piece.length, places[i].position + 1);
      }
    }
    for (const auto& [chain, piece] : own) pieces.push_back(piece);
  }
  return pieces;
}

/// Puts a piece that begins a chain at the end of another's chain, unless that is its own.
void append_piece(std::vector<ChainPiece>& pieces, int piece, int other) {
  int first = other;
  while (pieces[first].before >= 0) first = pieces[first].before;
  if (first == piece) return;
  while (pieces[other].after >= 0) other = pieces[other].after;
  pieces[other].after = piece;
  pieces[piece].before = other;
}

void link_pieces(std::vector<ChainPiece>& pieces) {
  const auto count = static_cast<int>(pieces.size());
  std::map<Json, int> ending_with;
  for (int i = 0; i < count; ++i) {
    for (const auto& [row, position] : pieces[i].positions) {
      if (position + 1 == pieces[i].length && row->contains("field_id"))
        ending_with.emplace(row->at("field_id"), i);
    }
  }
  for (int i = 0; i < count; ++i) {
    const auto parent = ending_with.find(member(pieces[i].any_row(), "start_id"));
    if (parent != ending_with.end() && pieces[parent->second].after < 0)
      append_piece(pieces, i, parent->second);
  }
  // Its file may have been rounded, or made by a job that is missing or older than the ids. To take
  // replicas for one chain does no harm, while the reverse understates the errors.
  for (int i = 1; i < count; ++i) {
    const Series& series = *pieces[i].series;
    if (pieces[i].before < 0 && !states_its_chains(*series.head) &&
        series.gauge("file").is_string() && !series.is_of_files() &&
        (series.gauge("seed") == pieces[i - 1].series->gauge("seed") ||
         !pieces[i].any_row().contains("start_id")))
      append_piece(pieces, i, i - 1);
  }
}

}  // namespace

bool Series::is_of_files() const {
  return !gauge("file").is_null() && gauge("beta").is_null() &&
         !member(head->at("input"), "scan").contains("gauge.beta") && !states_its_chains(*head);
}

bool Series::is_complete() const {
  if (states_its_chains(*head)) return member(*head, "complete") == true;
  const std::map<int, SeriesRows> found = rows_by_combination(*this);
  return found.size() == combinations_of(*head) &&
         std::all_of(found.begin(), found.end(), [&](const auto& entry) {
           return static_cast<long>(entry.second.size()) ==
                  configurations_of(*head, *entry.second.front());
         });
}

Json ensemble_signature(const Json& result) {
  const Json input = dotted(result.at("input"));
  const Json& files = member(input, "gauge.file");
  Json signature{without_folders(files), first_configuration(result)};
  if (!files.is_null() && !input.contains("gauge.sweeps")) return signature;
  signature.push_back(columns_of(
      input, {"lattice", "gauge.start", "gauge.sweeps", "gauge.separation", "gauge.seed"}));
  if (input.contains("gauge.sea.masses"))
    signature.push_back(result["input"]["gauge"].value("trajectory", Json()));
  if (files.size() > 1) signature.push_back(member(input, "gauge.configurations"));
  if (!files.is_null()) signature.push_back(has_streams_of_field(result));
  return signature;
}

std::vector<Series> series_among(const std::vector<Job>& jobs) {
  std::vector<Series> all;
  std::map<Json, std::vector<std::size_t>> by_signature;
  for (const Job& job : jobs) {
    std::vector<std::size_t>& alike = by_signature[ensemble_signature(job.result)];
    auto number = std::find_if(alike.begin(), alike.end(), [&](std::size_t known) {
      return belongs_to(all[known], job.result);
    });
    if (number == alike.end()) {
      number = alike.insert(number, all.size());
      all.push_back({&job.result, {}, {}});
    }
    Series* const series = &all[*number];
    if (configurations_of(job.result, {}) > configurations_of(*series->head, {}))
      series->head = &job.result;
    series->jobs.push_back(&job);
    for (const Json& row : job.result["results"]) series->rows.emplace(key_in_series(row), &row);
  }
  std::stable_sort(all.begin(), all.end(), [](const Series& a, const Series& b) {
    return first_configuration(*a.head) < first_configuration(*b.head);
  });
  return all;
}

std::map<const Json*, ChainPlace> joined_chains(const std::vector<Series>& all) {
  std::vector<ChainPiece> pieces = pieces_of(all);
  link_pieces(pieces);
  std::map<const Json*, ChainPlace> places;
  int chain = 0;
  for (int first = 0; first < static_cast<int>(pieces.size()); ++first) {
    if (pieces[first].before >= 0) continue;
    long start = 0;
    for (int i = first; i >= 0; start += pieces[i].length, i = pieces[i].after) {
      for (const auto& [row, position] : pieces[i].positions)
        places[row] = {chain, start + position};
    }
    ++chain;
  }
  return places;
}

}  // namespace overlap::drivers
