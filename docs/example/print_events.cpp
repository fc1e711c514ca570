// Prints the events of a recording or a packet capture, as `hartwave decode FILE --format json` does.
#include <hartwave/formats/json.hpp>
#include <hartwave/io/decoder.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2) return std::cerr << "usage: print_events FILE\n", 2;
  hartwave::DecoderOptions options;
  options.callbacks.tell = [](const std::string& remark) { std::cerr << remark << '\n'; };
  hartwave::Decoder decoder{argv[1], options};
  decoder.run([](const hartwave::Event& event) { std::cout << to_json(event) << '\n'; });
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
