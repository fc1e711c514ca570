#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace hartwave {

using RecordSink = std::function<void(std::string_view)>;

/// Writes the page with the records that `work` gives, to a file or to standard output. Work that breaks off still
/// leaves a whole page, but not in the place of an earlier one. Throws Failure.
void write_page(const std::string& path, const std::function<void(const RecordSink&)>& work);

}  // namespace hartwave
