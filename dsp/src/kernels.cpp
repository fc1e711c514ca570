#include "kernels.hpp"

#include <cmath>

#include "baseband.hpp"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hartwave::dsp::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kLanes>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;

HWY_INLINE Vector load(const float* from) { return hn::LoadU(kTag, from); }
HWY_INLINE void store(Vector value, float* to) { hn::StoreU(value, kTag, to); }
HWY_INLINE Vector all(float value) { return hn::Set(kTag, value); }
HWY_INLINE Vector norm(Vector real, Vector imag) { return hn::MulAdd(real, real, hn::Mul(imag, imag)); }

void copy_sane(std::span<const float> in, float* out) {
  const std::size_t lanes = hn::Lanes(kTag);
  std::size_t i = 0;
  for (; i + lanes <= in.size(); i += lanes) {
    const Vector sample = load(&in[i]);
    const Vector size = hn::Abs(sample);
    const auto sane = hn::And(hn::Gt(size, all(kSmallestSample)), hn::Lt(size, all(kLargestSample)));
    store(hn::IfThenElseZero(sane, sample), out + i);
  }
  for (; i < in.size(); ++i) out[i] = std::abs(in[i]) > kSmallestSample && std::abs(in[i]) < kLargestSample ? in[i] : 0;
}

HWY_INLINE Vector steps_at(const float* samples) { return hn::Abs(hn::Sub(load(samples), load(samples - 1))); }

std::size_t find_step(std::span<const float> samples, float limit) {
  for (std::size_t i = 0; i < samples.size(); i += hn::Lanes(kTag)) {
    const auto steep = hn::Gt(steps_at(&samples[i]), all(limit));
    if (!hn::AllFalse(kTag, steep)) return std::min(samples.size(), i + hn::FindFirstTrue(kTag, steep));
  }
  return samples.size();
}

float steepest_step(std::span<const float> samples) {
  Vector most = all(0);
  for (std::size_t i = 0; i < samples.size(); i += hn::Lanes(kTag)) {
    most = hn::Max(most, hn::IfThenElseZero(hn::FirstN(kTag, samples.size() - i), steps_at(&samples[i])));
  }
  return hn::GetLane(hn::MaxOfLanes(kTag, most));
}

void resample(const float* in, const FilterBank& bank, std::uint64_t position, std::uint64_t step,
              std::span<float> out) {
  const auto [taps, row_length, phase_bits] = bank;
  const std::uint64_t phase_mask = (std::uint64_t{1} << phase_bits) - 1;
  for (float& result : out) {
    const float* samples = in + (position >> kFractionBits);
    const float* row = taps + (position >> (kFractionBits - phase_bits) & phase_mask) * row_length;
    Vector sum = hn::Mul(load(samples), load(row));
    for (auto k = hn::Lanes(kTag); k < static_cast<std::size_t>(row_length); k += hn::Lanes(kTag)) {
      sum = hn::MulAdd(load(samples + k), load(row + k), sum);
    }
    result = hn::GetLane(hn::SumOfLanes(kTag, sum));
    position += step;
  }
}

void filter_and_halve(const float* even, const float* odd, std::span<const Complex> taps, std::span<float> real,
                      float* imag) {
  for (std::size_t i = 0; i < real.size(); i += hn::Lanes(kTag)) {
    // Four sums, so that no multiplication waits for the one before it.
    Vector even_real = all(0);
    Vector even_imag = all(0);
    Vector odd_real = all(0);
    Vector odd_imag = all(0);
    for (std::size_t k = 0; k < taps.size() / 2; ++k) {
      const Vector even_samples = load(even + i + k);
      const Vector odd_samples = load(odd + i + k);
      even_real = hn::MulAdd(even_samples, all(taps[2 * k].real()), even_real);
      even_imag = hn::MulAdd(even_samples, all(taps[2 * k].imag()), even_imag);
      odd_real = hn::MulAdd(odd_samples, all(taps[2 * k + 1].real()), odd_real);
      odd_imag = hn::MulAdd(odd_samples, all(taps[2 * k + 1].imag()), odd_imag);
    }
    store(hn::Add(even_real, odd_real), &real[i]);
    store(hn::Add(even_imag, odd_imag), imag + i);
  }
}

// The power at one tone of the four samples that end here. Each is turned on by `step` to meet the next.
HWY_INLINE Vector tone_power(const float* real, const float* imag, Complex step) {
  Vector sum_real = load(real + 1 - kSamplesPerBit);
  Vector sum_imag = load(imag + 1 - kSamplesPerBit);
  for (int k = 2 - kSamplesPerBit; k <= 0; ++k) {
    const Vector turned =
        hn::NegMulAdd(sum_imag, all(step.imag()), hn::MulAdd(sum_real, all(step.real()), load(real + k)));
    sum_imag = hn::MulAdd(sum_real, all(step.imag()), hn::MulAdd(sum_imag, all(step.real()), load(imag + k)));
    sum_real = turned;
  }
  return norm(sum_real, sum_imag);
}

void compare_tones(const float* real, const float* imag, std::span<float> contrast, float* power) {
  static const Complex mark_step = phasor(kMarkHz / kBasebandRateHz);
  static const Complex space_step = phasor(kSpaceHz / kBasebandRateHz);
  for (std::size_t i = 0; i < contrast.size(); i += hn::Lanes(kTag)) {
    const Vector mark = tone_power(real + i, imag + i, mark_step);
    const Vector space = tone_power(real + i, imag + i, space_step);
    const Vector both = hn::Add(hn::Add(mark, space), all(kSmallestSample * kSmallestSample));
    store(hn::Div(hn::Sub(mark, space), both), &contrast[i]);
    store(norm(load(real + i), load(imag + i)), power + i);
  }
}

// A bit scores by how much it lengthens the path's sum: fully if in phase with it, and less than nothing if against.
HWY_INLINE Vector extend_one(const Survivors& path, const Evidence& bit, std::size_t i, Vector& real, Vector& imag,
                             Vector& size) {
  real = hn::MulAdd(load(&path.real[i]), all(bit.fade), load(&bit.real[i]));
  imag = hn::MulAdd(load(&path.imag[i]), all(bit.fade), load(&bit.imag[i]));
  size = hn::Sqrt(norm(real, imag));
  const Vector gain = hn::NegMulAdd(load(&path.size[i]), all(bit.fade), size);
  const Vector gain_afresh = hn::Sub(load(&bit.size[i]), all(bit.jump_cost));
  const auto jumps = hn::Gt(gain_afresh, gain);
  real = hn::IfThenElse(jumps, load(&bit.real[i]), real);
  imag = hn::IfThenElse(jumps, load(&bit.imag[i]), imag);
  size = hn::IfThenElse(jumps, load(&bit.size[i]), size);
  return hn::Add(load(&path.score[i]), hn::Max(gain, gain_afresh));
}

std::uint16_t extend(const Survivors& first, const Survivors& second, const Evidence& bit, Survivors& out) {
  unsigned second_wins = 0;
  for (std::size_t i = 0; i < kLanes; i += hn::Lanes(kTag)) {
    Vector real, imag, size, other_real, other_imag, other_size;
    const Vector score = extend_one(first, bit, i, real, imag, size);
    const Vector other_score = extend_one(second, bit, i, other_real, other_imag, other_size);
    const auto other = hn::Gt(other_score, score);
    real = hn::IfThenElse(other, other_real, real);
    imag = hn::IfThenElse(other, other_imag, imag);
    store(hn::Sub(hn::Max(score, other_score), all(bit.cost)), &out.score[i]);
    store(hn::MulSub(real, all(bit.turn.real()), hn::Mul(imag, all(bit.turn.imag()))), &out.real[i]);
    store(hn::MulAdd(real, all(bit.turn.imag()), hn::Mul(imag, all(bit.turn.real()))), &out.imag[i]);
    store(hn::IfThenElse(other, other_size, size), &out.size[i]);
    std::array<std::uint8_t, 8> mask{};
    hn::StoreMaskBits(kTag, other, mask.data());
    second_wins |= static_cast<unsigned>(mask[0] | mask[1] << 8U) << i;
  }
  return static_cast<std::uint16_t>(second_wins);
}

}  // namespace hartwave::dsp::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hartwave::dsp::kernels {

HWY_EXPORT(copy_sane);
HWY_EXPORT(find_step);
HWY_EXPORT(steepest_step);
HWY_EXPORT(resample);
HWY_EXPORT(filter_and_halve);
HWY_EXPORT(compare_tones);
HWY_EXPORT(extend);

void copy_sane(std::span<const float> in, float* out) { HWY_DYNAMIC_DISPATCH(copy_sane)(in, out); }

std::size_t find_step(std::span<const float> samples, float limit) {
  return HWY_DYNAMIC_DISPATCH(find_step)(samples, limit);
}

float steepest_step(std::span<const float> samples) { return HWY_DYNAMIC_DISPATCH(steepest_step)(samples); }

void resample(const float* in, const FilterBank& bank, std::uint64_t position, std::uint64_t step,
              std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(resample)(in, bank, position, step, out);
}

void filter_and_halve(const float* even, const float* odd, std::span<const Complex> taps, std::span<float> real,
                      float* imag) {
  HWY_DYNAMIC_DISPATCH(filter_and_halve)(even, odd, taps, real, imag);
}

void compare_tones(const float* real, const float* imag, std::span<float> contrast, float* power) {
  HWY_DYNAMIC_DISPATCH(compare_tones)(real, imag, contrast, power);
}

std::uint16_t extend(const Survivors& first, const Survivors& second, const Evidence& bit, Survivors& out) {
  return HWY_DYNAMIC_DISPATCH(extend)(first, second, bit, out);
}

}  // namespace hartwave::dsp::kernels
#endif
