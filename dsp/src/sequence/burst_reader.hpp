#pragma once

#include <cstddef>
#include <vector>

#include "hartwave/dsp/reading.hpp"
#include "sequence/stretch.hpp"
#include "sequence/trust.hpp"

namespace hartwave::dsp {

/// The thorough reading of one stretch. A search needs to know the sender, and a fit of the sender needs the bits.
/// So the two take turns, and each improves the other.
class BurstReader {
 public:
  explicit BurstReader(const Stretch& stretch);

  /// The provisional characters with their rivals, if the line is clean. It does not search.
  [[nodiscard]] Reading weigh(const std::vector<Character>& provisional);
  /// The same on any line, with no trust in the phase.
  [[nodiscard]] Reading weigh_without_phase(const std::vector<Character>& characters);
  [[nodiscard]] Signal measure(const std::vector<Character>& characters);
  /// One blind search with no rivals, at a fifth of the cost of search().
  [[nodiscard]] std::vector<PlacedCharacter> skim() const;
  [[nodiscard]] Reading search();

 private:
  void search_until_fitted();
  void search_without_phase();
  bool undo_distortion();
  void cancel_echoes();
  void search_and_fit(const Trust& trust);
  void refine(const Trust& trust);
  void fit(const Correlator& correlator);
  void fill_lost_characters(const Correlator& correlator);
  void restore_band();
  [[nodiscard]] Reading finish();
  [[nodiscard]] Signal signal_of(const std::vector<Character>& characters) const;
  [[nodiscard]] std::vector<Rival> weigh_and_correct();

  [[nodiscard]] Trust cautious_trust() const;
  [[nodiscard]] std::ptrdiff_t faults_in(const std::vector<PlacedCharacter>& placed) const;
  [[nodiscard]] std::ptrdiff_t faults() const { return faults_in(placed_); }
  [[nodiscard]] std::vector<Complex> wave() const;
  [[nodiscard]] bool has_lost_evidence() const;

  const Stretch& stretch_;
  std::vector<Complex> cleaned_;  ///< Without clicks.
  std::vector<Index> clicks_;
  std::vector<Complex> samples_;  ///< With a size of 1, and with all the corrections so far.
  std::size_t searched_;          ///< How many of them a search covers.
  float swap_share_;              ///< How much of the evidence for 01 against 10 the noise filter has left.
  float echo_share_ = 0;          ///< These two are as in Echoes.
  float echo_freedom_ = 0;
  std::vector<PlacedCharacter> placed_;
  Fit fit_;
  Tuning heard_as_;  ///< What that fit started from.
};

}  // namespace hartwave::dsp
