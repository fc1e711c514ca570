// Is a master on a loop, such as "audio" or "sim:sd-1", and prints the values of the device at polling address 0.
#include <hartwave/io/loop_master.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2) return std::cerr << "usage: ask_device LOOP\n", 2;
  hartwave::LoopMaster master{{.loop = {.place = argv[1]}}};
  master.send(master.find(), {.command = "3"}, [](const hartwave::Event& reply) {
    for (const auto& field : std::get<hartwave::FrameEvent>(reply).message.fields)
      std::cout << field.name << " = " << to_text(field) << '\n';
  });
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
