#include "cli/commands.hpp"

int main(int argc, char** argv) { return lipscat::tools::run_program(argc, argv); }
