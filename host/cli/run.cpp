#include <CLI/CLI.hpp>
#include <cstdio>
#include <filesystem>
#include <map>

#include "cli/commands.hpp"
#include "model/names.hpp"

namespace denselp::cli {
namespace {

template <class Choice>
void add_choice(CLI::App& command, const std::string& name, Choice& target,
                const std::map<std::string, Choice>& choices, const std::string& help) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto& choice : choices) names.push_back(choice.first);
  command
      .add_option_function<std::string>(
          name, [&target, choices](const std::string& word) { target = choices.at(word); }, help)
      ->check(CLI::IsMember(names));
}

template <class Choice>
void add_choice(CLI::App& command, const std::string& name, Choice& target, const std::string& help) {
  const Names<Choice> names = names_of<Choice>();
  add_choice(command, name, target, std::map<std::string, Choice>(names.begin(), names.end()), help);
}

void add_reading_options(CLI::App& command, ReadOptions& reading) {
  command.add_flag("--relax", reading.relax, "Read integer columns as continuous");
  command.add_option("--max-bytes", reading.max_bytes, "Longest input, after decompression (64GiB)")
      ->transform(CLI::AsSizeValue(true));
  command.add_option("--max-line-bytes", reading.max_line_bytes, "Longest line (256MiB)")
      ->transform(CLI::AsSizeValue(true));
}

void add_engine_options(CLI::App& command, Options& options) {
  add_choice(command, "--backend", options.backend, "auto takes a GPU if there is one and the job is large");
  command.add_option("--smallest-gpu-job", options.smallest_gpu_job,
                     "Matrix entries from which auto takes a GPU (by its own estimate)");
  add_choice(command, "--tableau", options.tableau, "Keep all of its entries, or an LU of the basis on the CPU (auto)");
  command.add_option("--threads", options.threads, "CPU threads (all cores)");
  command.add_option("--tolerance", options.tolerance, "Of the check (1e-7)");
  command.add_option("--time-limit", options.time_limit, "Seconds");
  command.add_flag("--exact", options.exact, "Prove the answer in rational arithmetic");
  command.add_option("--iteration-limit", options.iteration_limit, "Simplex iterations");
  command.add_option("--gap", options.gap, "An integer solution is optimal within this share of the bound (1e-6)");
  command.add_option("--node-limit", options.node_limit, "Nodes of an integer program's search");
  command.add_option("--node-memory", options.node_memory, "Bytes for its open nodes (1e9)");
}

CLI::App& add_solve(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("solve", "Solve one model");
  command
      .add_option("MODEL", arguments.model,
                  "An MPS or LP file, plain or compressed, or a .npz file; - is standard input")
      ->required();
  add_engine_options(command, arguments.options);
  command.add_option("--device", arguments.options.device, "Which GPU (0)");
  add_choice(command, "--method", arguments.options.method, "(auto)");
  add_choice(command, "--pricing", arguments.options.pricing, "(steepest)");
  add_choice(command, "--presolve", arguments.options.presolve, "Reduce the model first, or take its dual (auto)");
  add_choice(command, "--start", arguments.options.start, "Where the simplex starts if no basis is given (auto)");
  command.add_option("--read-basis", arguments.read_basis, "Start from this MPS basis file");
  command.add_option("--write-basis", arguments.write_basis, "Save the last basis, even after a limit or Ctrl-C");
  command.add_flag("--ranging", arguments.ranging, "Add cost and bound ranges, and look for other optima");
  command.add_option("--plot", arguments.plot, "Draw the solve in this SVG file");
  command.add_flag("--explain", arguments.explain, "Print the plan with its reasons, and the time of each stage");
  command.add_flag("--trace", arguments.trace, "Print each tableau of a small model");
  command.add_flag("--iis,--irreducible", arguments.irreducible,
                   "Shrink an infeasible model's conflict until each member is needed");
  command.add_flag("--all,--full", arguments.all, "List every row and column of a large model on a terminal too");
  CLI::Option* const json = command.add_flag("--json", arguments.json, "Report as one JSON object");
  add_choice(command, "--format", arguments.report_format,
             {{"text", ReportFormat::kText},
              {"json", ReportFormat::kJson},
              {"csv", ReportFormat::kCsv},
              {"sol", ReportFormat::kSol}},
             "Of the report; sol has a line of \"name value\" for each column (text)");
  command.get_option("--format")->excludes(json);
  command.add_option("-o,--output", arguments.output, "Write the report to this file; *.json implies --json");
  add_reading_options(command, arguments.reading);
  return command;
}

CLI::App& add_batch(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("batch", "Solve many small models");
  command.add_option("INPUT", arguments.inputs, "One .npz file of stacked arrays, or model files and folders")
      ->required();
  add_engine_options(command, arguments.options);
  command.add_option("--devices", arguments.devices, "Which GPUs, such as 0,1 (all)")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.add_flag("--json", arguments.json, "Report as JSON Lines");
  command.add_option("-o,--output", arguments.output, "Write to this .csv, .jsonl or .npz file");
  add_reading_options(command, arguments.reading);
  return command;
}

CLI::App& add_check(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("check", "Verify a saved answer or certificate without solving");
  command.add_option("MODEL", arguments.model, "An MPS or LP file")->required();
  command.add_option("SOLUTION", arguments.solution, "What solve --json wrote")->required();
  command.add_option("--tolerance", arguments.options.tolerance, "Of the check (1e-7)");
  add_reading_options(command, arguments.reading);
  return command;
}

CLI::App& add_convert(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("convert", "Write a model as MPS or LP, or as its dual or standard form");
  command.add_option("MODEL", arguments.model, "An MPS or LP file")->required();
  command.add_option("OUTPUT,-o,--output", arguments.output, "A .mps or .lp file (standard output)");
  add_choice(command, "--format", arguments.format, {{"mps", FileFormat::kMps}, {"lp", FileFormat::kLp}},
             "If OUTPUT does not say (lp)");
  command.add_flag("--dual", arguments.dual, "Write the dual problem");
  command.add_flag("--standard-form", arguments.standard_form, "Write it as min c'x, Ax = b, x >= 0");
  add_reading_options(command, arguments.reading);
  return command;
}

CLI::App& add_bench(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("bench", "Time every engine present, and compare their answers");
  BenchArguments& bench = arguments.bench;
  CLI::Option* const inputs =
      command.add_option("INPUT", arguments.inputs, "Your own models and .npz batches, in place of the families");
  const auto add_list = [&](const char* name, std::vector<std::string>& words, const char* help) {
    return command.add_option(name, words, help)->delimiter(',')->allow_extra_args(false)->excludes(inputs);
  };
  add_list("--family", bench.families, "(all)")
      ->check(CLI::IsMember({"gauss", "game", "equality", "minimax", "quantile", "support"}));
  add_list("--sizes", bench.sizes, "Of single problems, such as 500,1000 or 20000x100");
  add_list("--batch-sizes", bench.batch_sizes, "Of the problems in batches");
  command.add_option("--count", bench.count, "Problems in a batch (by size)")->check(CLI::Range(1, 1'000'000'000));
  command.add_option("--repeats", bench.repeats, "Runs of each engine (5)")->check(CLI::Range(1, 1'000'000));
  add_choice(command, "--backend", arguments.options.backend, "cpu leaves the GPU out, and cuda demands it");
  command.add_option("--device", arguments.options.device, "Which GPU (0)");
  command.add_option("--threads", arguments.options.threads, "For the CPU engine (all cores)");
  command.add_option("--time-limit", arguments.options.time_limit,
                     "Seconds for each run (none, but 2 for the textbook)");
  command.add_flag("--json", arguments.json, "Report as JSON");
  command.add_option("-o,--output", arguments.output, "Also write the report to this file; *.json implies --json");
  command.add_option("--plot", arguments.plot, "Draw time against size in this SVG file");
  add_reading_options(command, arguments.reading);
  return command;
}

CLI::App& add_selftest(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("selftest", "Check each kernel, and whole solves, against the CPU");
  add_choice(command, "--backend", arguments.options.backend, "auto tests the GPU if there is one");
  command.add_option("--device", arguments.options.device, "Which GPU (0)");
  command.add_option("-o,--output", arguments.output, "Write the report to this file");
  return command;
}

/// What to say of a first argument that is no command, or nothing if it is one.
std::string advice_on(const std::string& word, const std::vector<CLI::App*>& commands) {
  constexpr std::size_t kMostSlips = 2;
  if (word.starts_with('-')) return {};
  std::string names;
  std::string advice;
  for (const CLI::App* command : commands) {
    const std::string& name = command->get_name();
    if (name == word) return {};
    if (io::edit_distance(io::to_upper(word), io::to_upper(name)) <= kMostSlips && advice.empty())
      advice = "denselp " + name;
    names.append(names.empty() ? "" : ", ").append(name);
  }
  std::error_code unreadable;
  if (advice.empty() && (word.find('.') != std::string::npos || std::filesystem::exists(word, unreadable)))
    advice =
        (std::filesystem::is_directory(word, unreadable) ? "denselp batch " : "denselp solve ") + io::printable(word);
  return io::quote(word) + " is not a command" +
         (advice.empty() ? ": choose one of " + names : " (did you mean \"" + advice + "\"?)");
}

int report(const char* message, ExitStatus status) {
  std::fprintf(stderr, "%s\n", message);
  return status;
}

}  // namespace

int run(int argc, const char* const* argv) {
  CLI::App app("denselp: a dense-tableau simplex solver for linear programs", "denselp");
  app.set_version_flag("--version", "denselp " DENSELP_VERSION);
  app.require_subcommand(1);
  Arguments arguments;
  const std::map<const CLI::App*, ExitStatus (*)(const Arguments&)> commands = {
      {&add_solve(app, arguments), solve_command}, {&add_batch(app, arguments), batch_command},
      {&add_check(app, arguments), check_command}, {&add_convert(app, arguments), convert_command},
      {&add_bench(app, arguments), bench_command}, {&add_selftest(app, arguments), selftest_command},
  };
  try {
    if (const std::string advice = argc > 1 ? advice_on(argv[1], app.get_subcommands({})) : ""; !advice.empty())
      throw InputError(advice);
    app.parse(argc, argv);
    return commands.at(app.get_subcommands().front())(arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kAnswered : kBadInput;
  } catch (const InputError& error) {
    return report(error.what(), kBadInput);
  } catch (const ResourceError& error) {
    return report(error.what(), kLacksResources);
  } catch (const std::bad_alloc&) {
    return report("out of memory", kLacksResources);
  } catch (const std::system_error& error) {  // Such as a standard error that cannot be written.
    return report(error.what(), kBadInput);
  }
}

}  // namespace denselp::cli
