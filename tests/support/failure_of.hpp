#pragma once

#include <string>

#include "hartwave/analysis/failure.hpp"

namespace hartwave::testing {

template <typename Action>
std::string failure_of(Action action) {
  try {
    action();
  } catch (const Failure& failure) {
    return failure.what();
  }
  return "no failure";
}

}  // namespace hartwave::testing
