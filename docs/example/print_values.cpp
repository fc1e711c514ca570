// Prints the named values in a mono recording.
#include <hartwave/link/listener.hpp>
#include <hartwave/stack/interpreter.hpp>
#include <iostream>
#include <sndfile.hh>

int main(int argc, char** argv) {
  SndfileHandle file(argc == 2 ? argv[1] : "");
  if (file.channels() != 1) return std::cerr << "usage: print_values MONO.wav\n", 2;
  hartwave::stack::Interpreter interpreter;
  hartwave::link::Listener listener(file.samplerate(), [&](const hartwave::link::HeardFrame& heard) {
    if (heard.integrity != hartwave::link::Integrity::kOk) return;
    const auto message = interpreter.interpret(heard);
    for (const auto& field : message.fields)
      std::cout << message.device.label() << ": " << field.name << " = " << to_text(field) << '\n';
  });
  std::vector<float> block(4096);
  while (const std::size_t count = file.read(block.data(), std::ssize(block))) listener.push({block.data(), count});
  listener.finish();
}
