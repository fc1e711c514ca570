#include <utility>

#include "master/loop.hpp"

namespace hartwave {

LineLoop::LineLoop(std::unique_ptr<Medium> medium, const link::MasterSettings& settings,
                   std::function<bool()> should_stop)
    : master_(settings), medium_(std::move(medium)), should_stop_(std::move(should_stop)) {
  medium_->attach(master_);
}

link::Outcome LineLoop::transact(const link::Request& request) {
  outcome_.reset();
  master_.submit(request, [this](const link::Outcome& outcome) { outcome_ = outcome; });
  for (; !outcome_; after_step(false)) medium_->step();
  return *outcome_;
}

void LineLoop::idle(Duration length) {
  for (const Time end = now() + length; now() < end && !(should_stop_ && should_stop_()); after_step(true))
    medium_->step();
}

}  // namespace hartwave
