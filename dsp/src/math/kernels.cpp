#include "math/kernels.hpp"

#include <cmath>
#include <utility>

#include "hartwave/dsp/samples.hpp"
#include "math/baseband.hpp"

// Highway compiles the rest of this file once for each instruction set.
// Those whose vectors have no fixed size are left out.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#ifdef __aarch64__
// All have NEON. Left to choose, Highway 1.0 uses it only where there is AES too, which a Raspberry Pi 3 or 4 lacks.
#define HWY_COMPILE_ONLY_STATIC
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "math/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hartwave::dsp::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kLanes>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;

constexpr int kRowAt48Khz = 48;
constexpr std::uint64_t kStepAt48Khz = 10;

HWY_INLINE Vector load(const float* from) { return hn::LoadU(kTag, from); }
HWY_INLINE void store(Vector value, float* to) { hn::StoreU(value, kTag, to); }
HWY_INLINE Vector all(float value) { return hn::Set(kTag, value); }
HWY_INLINE Vector norm(Vector real, Vector imag) { return hn::MulAdd(real, real, hn::Mul(imag, imag)); }

void widen(std::span<const std::int16_t> in, float* out) {
  constexpr float kScale = 1.0F / 32768;
  const std::size_t lanes = hn::Lanes(kTag);
  std::size_t i = 0;
  for (; i + lanes <= in.size(); i += lanes) {
    const auto words = hn::LoadU(hn::Rebind<std::int16_t, Tag>{}, &in[i]);
    store(hn::Mul(hn::ConvertTo(kTag, hn::PromoteTo(hn::RebindToSigned<Tag>{}, words)), all(kScale)), out + i);
  }
  for (; i < in.size(); ++i) out[i] = static_cast<float>(in[i]) * kScale;
}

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

float steepest_step(std::span<const float> samples) {
  const auto steps_at = [&](std::size_t i)
                            HWY_ATTR { return hn::Abs(hn::Sub(load(&samples[i]), load(&samples[i] - 1))); };
  Vector most = all(0);
  std::size_t i = 0;
  for (; i + hn::Lanes(kTag) <= samples.size(); i += hn::Lanes(kTag)) most = hn::Max(most, steps_at(i));
  if (i < samples.size()) most = hn::Max(most, hn::IfThenElseZero(hn::FirstN(kTag, samples.size() - i), steps_at(i)));
  return hn::GetLane(hn::MaxOfLanes(kTag, most));
}

// Adds up each of the next kCount vectors. Adding neighbours in pairs, level by level, leaves one sum in each lane.
template <std::size_t kCount, class Next>
HWY_INLINE auto sum_each(Next& next) {
  if constexpr (kCount == 1) {
    return next();
  } else if constexpr (kCount == 8 && HWY_MAX_BYTES == 32) {
    // With AVX2, a shuffle across the two halves costs several times as much as one within them. So that comes last.
    const auto pair = [](auto first, auto second) HWY_ATTR {
      return hn::Add(InterleaveLower(kTag, first, second), InterleaveUpper(kTag, first, second));
    };
    const auto four = [&]() HWY_ATTR {
      const std::array rows{next(), next(), next(), next()};
      return pair(pair(rows[0], rows[2]), pair(rows[1], rows[3]));
    };
    const auto first = four();
    const auto second = four();
    return hn::Add(ConcatLowerLower(kTag, second, first), ConcatUpperUpper(kTag, second, first));
  } else {
    const auto first = sum_each<kCount / 2>(next);
    const auto second = sum_each<kCount / 2>(next);
    return hn::Add(ConcatEven(kTag, second, first), ConcatOdd(kTag, second, first));
  }
}

HWY_INLINE Vector products_of(const float* samples, const float* row, std::size_t row_length) {
  Vector sum = hn::Mul(load(samples), load(row));
  for (std::size_t k = hn::Lanes(kTag); k < row_length; k += hn::Lanes(kTag)) {
    sum = hn::MulAdd(load(samples + k), load(row + k), sum);
  }
  return sum;
}

// Given the shape of the commonest filter, the compiler keeps its taps in registers. Returns how many outputs it made.
HWY_INLINE std::size_t resample_48_khz(const float* in, const float* taps, std::span<float> out) {
  std::array<float, kRowAt48Khz> row{};
  std::copy_n(taps, row.size(), row.begin());
  auto next_products = [&]() HWY_ATTR {
    return products_of(std::exchange(in, in + kStepAt48Khz), row.data(), row.size());
  };
  std::size_t i = 0;
  for (; i + hn::Lanes(kTag) <= out.size(); i += hn::Lanes(kTag))
    store(sum_each<hn::MaxLanes(kTag)>(next_products), &out[i]);
  return i;
}

void resample(const float* in, const FilterBank& bank, std::uint64_t position, std::uint64_t step,
              std::span<float> out) {
  const std::uint64_t phase_mask = (std::uint64_t{1} << bank.phase_bits) - 1;
  const std::uint64_t last_position = position + (out.size() - 1) * step;
  const bool is_48_khz =
      bank.row_length == kRowAt48Khz && bank.phase_bits == 0 && step == kStepAt48Khz << kFractionBits;
  std::size_t i = is_48_khz ? resample_48_khz(in + (position >> kFractionBits), bank.taps, out) : 0;
  position += i * step;
  auto next_products = [&]() HWY_ATTR {
    const std::uint64_t now = std::exchange(position, std::min(position + step, last_position));
    const float* row = bank.taps + (now >> (kFractionBits - bank.phase_bits) & phase_mask) * bank.row_length;
    return products_of(in + (now >> kFractionBits), row, bank.row_length);
  };
  for (; i < out.size(); i += hn::Lanes(kTag)) store(sum_each<hn::MaxLanes(kTag)>(next_products), &out[i]);
}

// Several vectors at once share each tap, and their sums need not wait for each other.
template <std::size_t kVectors>
HWY_INLINE void filter_vectors(const float* even, const float* odd, std::span<const Complex> taps, float* real,
                               float* imag) {
  constexpr std::size_t kStride = hn::MaxLanes(kTag);
  // std::array is compiled for no vector target, so on ARM it cannot construct these.
  Vector sums_real[kVectors];
  Vector sums_imag[kVectors];
  for (std::size_t v = 0; v < kVectors; ++v) {
    sums_real[v] = hn::Mul(load(even + v * kStride), all(taps[0].real()));
    sums_imag[v] = all(0);
  }
  const auto add_pair = [&](Complex tap, const float* afters, const float* befores) HWY_ATTR {
    for (std::size_t v = 0; v < kVectors; ++v) {
      const Vector after = load(afters + v * kStride);
      const Vector before = load(befores + v * kStride);
      sums_real[v] = hn::MulAdd(hn::Add(after, before), all(tap.real()), sums_real[v]);
      sums_imag[v] = hn::MulAdd(hn::Sub(after, before), all(tap.imag()), sums_imag[v]);
    }
  };
  for (std::size_t k = 1; 2 * k < taps.size(); ++k) {
    add_pair(taps[2 * k - 1], odd + k - 1, odd - k);
    add_pair(taps[2 * k], even + k, even - k);
  }
  for (std::size_t v = 0; v < kVectors; ++v) {
    store(sums_real[v], real + v * kStride);
    store(sums_imag[v], imag + v * kStride);
  }
}

void filter_and_halve(const float* even, const float* odd, std::span<const Complex> taps, std::span<float> real,
                      float* imag) {
  const std::size_t lanes = hn::Lanes(kTag);
  std::size_t i = 0;
  for (; i + 4 * lanes <= real.size(); i += 4 * lanes) filter_vectors<4>(even + i, odd + i, taps, &real[i], imag + i);
  for (; i < real.size(); i += lanes) filter_vectors<1>(even + i, odd + i, taps, &real[i], imag + i);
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
HWY_INLINE Vector extend_one(const Survivors& path, const Evidence& bit, float fade, std::size_t i, Vector& real,
                             Vector& imag, Vector& size) {
  real = hn::MulAdd(load(&path.real[i]), all(fade), load(&bit.real[i]));
  imag = hn::MulAdd(load(&path.imag[i]), all(fade), load(&bit.imag[i]));
  size = hn::Sqrt(norm(real, imag));
  const Vector gain = hn::NegMulAdd(load(&path.size[i]), all(fade), size);
  const Vector gain_after_jump = hn::Sub(load(&bit.size[i]), all(bit.jump_cost));
  const auto jumps = hn::Gt(gain_after_jump, gain);
  real = hn::IfThenElse(jumps, load(&bit.real[i]), real);
  imag = hn::IfThenElse(jumps, load(&bit.imag[i]), imag);
  size = hn::IfThenElse(jumps, load(&bit.size[i]), size);
  return hn::Add(load(&path.score[i]), hn::Max(gain, gain_after_jump));
}

std::uint16_t extend(const Survivors& first, const Survivors& second, const Evidence& bit, float fade, Survivors& out) {
  unsigned second_wins = 0;
  for (std::size_t i = 0; i < kLanes; i += hn::Lanes(kTag)) {
    Vector real, imag, size, other_real, other_imag, other_size;
    const Vector score = extend_one(first, bit, fade, i, real, imag, size);
    const Vector other_score = extend_one(second, bit, fade, i, other_real, other_imag, other_size);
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

HWY_EXPORT(widen);
HWY_EXPORT(copy_sane);
HWY_EXPORT(steepest_step);
HWY_EXPORT(resample);
HWY_EXPORT(filter_and_halve);
HWY_EXPORT(compare_tones);
HWY_EXPORT(extend);

void widen(std::span<const std::int16_t> in, float* out) { HWY_DYNAMIC_DISPATCH(widen)(in, out); }

void copy_sane(std::span<const float> in, float* out) { HWY_DYNAMIC_DISPATCH(copy_sane)(in, out); }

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

std::uint16_t extend(const Survivors& first, const Survivors& second, const Evidence& bit, float fade, Survivors& out) {
  return HWY_DYNAMIC_DISPATCH(extend)(first, second, bit, fade, out);
}

}  // namespace hartwave::dsp::kernels

void hartwave::dsp::from_16_bit(std::span<const std::int16_t> in, std::span<float> out) {
  kernels::widen(in, out.data());
}
#endif
