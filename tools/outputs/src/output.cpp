#include "outputs/output.hpp"

#include <exception>

#include "hartwave/analysis/failure.hpp"

namespace hartwave {

void Outputs::begin(const StreamInfo& stream) {
  for (const auto& output : outputs_) output->begin(stream);
}

void Outputs::hear(const AudioBlock& block) {
  for (const auto& output : outputs_) output->hear(block);
}

void Outputs::add(const Event& event) {
  for (const auto& output : outputs_) output->add(event);
}

void Outputs::advance(const Origin& now) {
  for (const auto& output : outputs_) output->advance(now);
}

void Outputs::finish(const Ending& ending) {
  std::exception_ptr first_failure;
  for (const auto& output : outputs_) {
    try {
      output->finish(ending);
    } catch (const Failure&) {
      if (!first_failure) first_failure = std::current_exception();
    }
  }
  if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace hartwave
