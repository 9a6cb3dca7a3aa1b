using SkGpu.Cli.Engine;

namespace SkGpu.Cli.Commands;

internal sealed class EngineCommand()
    : Verb("engine", "Serve the Python package on the standard streams. The package starts this itself.", "skgpu engine")
{
    public override void Run(Job job)
    {
        if (!job.Terminal.IsOwnProcess || !Console.IsInputRedirected)
            throw new BadInputException("The engine is not run by hand. In Python, 'import skgpu' starts it when it is needed.");
        (Stream input, Stream output) = OwnStreams.Take(job.Terminal);
        new Server(input, output).Run();
    }
}
