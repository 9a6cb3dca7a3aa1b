using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu;

/// <summary>Where a treed model divides one input.</summary>
/// <param name="Input">Its name.</param>
/// <param name="Within">The part that is divided, in words. Empty for the whole region.</param>
public sealed record RegimeSplit(string Input, string Within)
{
    /// <summary>For a number: the value that the split is as likely to lie below as above.</summary>
    public double? Place { get; init; }

    /// <summary>For a number: the split lies between this and <see cref="Upper"/> with a probability of 95%.</summary>
    public double? Lower { get; init; }

    /// <summary>See <see cref="Lower"/>.</summary>
    public double? Upper { get; init; }

    /// <summary>For a category: the levels on one side. A level without runs in the divided part is on neither.</summary>
    public IReadOnlyList<string> Levels { get; init; } = [];

    /// <summary>For a category: the levels on the other side.</summary>
    public IReadOnlyList<string> OtherLevels { get; init; } = [];

    /// <summary>The split in words.</summary>
    public override string ToString() => (Within.Length > 0 ? $"where {Within}: " : "") + (this is
    { Place: { } place, Lower: { } lower, Upper: { } upper }
        ? $"{Input} at {Show(place)} (95% range {Show(lower)} to {Show(upper)})"
        : $"{Input}, with {string.Join(" and ", Levels)} apart from {string.Join(" and ", OtherLevels)}");

    /// <summary>With digits enough for the range.</summary>
    internal string Show(double value) => Readable.Resolving(value, (Upper - Lower) / 4 ?? 0);
}

/// <summary>One part of a treed model.</summary>
/// <param name="Condition">Where it holds, in words, such as "load &lt; 0.62".</param>
/// <param name="Model">An ordinary model of the design points there. It knows nothing of the splits.</param>
public sealed record Regime(string Condition, KrigingModel Model);

public sealed partial class KrigingModel
{
    /// <summary>Those of a treed model, each before the ones within it. Empty for any other model.</summary>
    public IReadOnlyList<RegimeSplit> Splits => Partitioning.Splits.AsReadOnly();

    /// <summary>
    /// The parts of a treed model, which hold its parameters: <see cref="Theta"/> and the like are those of the unpartitioned fit.
    /// Empty for any other model.
    /// </summary>
    public IReadOnlyList<Regime> Regimes => Partitioning.Regimes.AsReadOnly();

    private Description Partitioning => field ??= new(Metamodel);

    /// <summary>A tree in the user's terms.</summary>
    private sealed class Description
    {
        private readonly IReadOnlyList<string> names;

        public Description(Metamodel model)
        {
            names = model.Data.InputNames;
            if (model is TreedModel treed)
                Visit(treed.Tree, []);
        }

        public List<RegimeSplit> Splits { get; } = [];

        public List<Regime> Regimes { get; } = [];

        /// <summary>The last step on each side of an input is the one that binds.</summary>
        private static string Condition(Step[] path) => string.Join(" and ", path.GroupBy(step => step.Split.Input).Select(steps =>
        {
            if (steps.Last() is { Split.Place: null } last)
                return $"{steps.Key} is {string.Join(" or ", last.IsLow ? last.Split.Levels : last.Split.OtherLevels)}";
            string? End(bool isLow) =>
                steps.LastOrDefault(step => step.IsLow == isLow)?.Split is { Place: { } place } split ? split.Show(place) : null;
            return (End(isLow: false), End(isLow: true)) switch
            {
                (null, var upper) => $"{steps.Key} < {upper}",
                (var lower, null) => $"{steps.Key} > {lower}",
                var (lower, upper) => $"{lower} < {steps.Key} < {upper}",
            };
        }));

        private void Visit(Tree<Metamodel> tree, Step[] path)
        {
            if (tree is not Fork<Metamodel> fork)
            {
                Regimes.Add(new(Condition(path), new(tree.Leaves[0])));
                return;
            }
            Boundary boundary = fork.Boundary;
            var split = new RegimeSplit(names[boundary.Input], Condition(path));
            string[] LevelsWith(Func<double, bool> share) => [.. boundary.Kind.Levels.Where((_, at) => share(boundary.Shares[at]))];
            split = boundary.Kind.IsCategory
                ? split with { Levels = LevelsWith(share => share > 0.5), OtherLevels = LevelsWith(share => share < 0.5) }
                : split with { Place = boundary.Quantile(0.5), Lower = boundary.Quantile(0.025), Upper = boundary.Quantile(0.975) };
            Splits.Add(split);
            Visit(fork.Low, [.. path, new(split, IsLow: true)]);
            Visit(fork.High, [.. path, new(split, IsLow: false)]);
        }

        private sealed record Step(RegimeSplit Split, bool IsLow);
    }
}
