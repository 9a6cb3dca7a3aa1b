using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>Which output makes a setting the best, and in which direction, as in <c>--minimize cost</c>.</summary>
/// <param name="verb">The command, whose MODEL argument comes first.</param>
/// <param name="byDefault">Says which output it is where none is named.</param>
internal sealed class ObjectiveOptions(Verb verb, string byDefault)
{
    private readonly Argument<string> output = verb.Positional<string>("OUTPUT",
        $"Which of several outputs to optimise. Default: the first of --response, or {byDefault}.", ArgumentArity.ZeroOrOne);

    private readonly Option<bool> minimize = verb.Flag("--minimize", "Seek the lowest response. This is the default.");

    private readonly Option<bool> maximize = verb.Flag("--maximize", "Seek the highest response.");

    public string? Output(Job job) => job.Get(output);

    public bool Maximizes(Job job) => job.Get(minimize) && job.Get(maximize)
        ? throw new BadInputException("Give --minimize or --maximize, not both. To weigh two outputs, use 'skgpu tradeoff'.")
        : job.Get(maximize);
}
