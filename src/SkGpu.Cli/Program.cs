using SkGpu.Cli;
using SkGpu.Tables;

// This comes before any use of the console, which would settle how the runtime treats signals.
using var interruption = new Interruption();
var terminal = new Terminal(StandardOutput.Open(), Console.OpenStandardError(), !Console.IsErrorRedirected)
{
    IsOwnProcess = true,
};
interruption.Terminal = terminal;
return CommandLine.Run(args, terminal, interruption.Token);
