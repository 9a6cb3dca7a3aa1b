using SkGpu.Fitting;

namespace SkGpu;

/// <summary>One part of a treed model.</summary>
public sealed class Regime
{
    internal Regime(string condition, KrigingModel model) => (Condition, Model) = (condition, model);

    /// <summary>Where it holds, in words, such as "load &lt; 0.62".</summary>
    public string Condition { get; }

    /// <summary>An ordinary model of the design points there. It knows nothing of the splits.</summary>
    public KrigingModel Model { get; }
}

public sealed partial class KrigingModel
{
    /// <summary>Those of a treed model, each before the ones within it. Empty for any other model.</summary>
    public IReadOnlyList<RegimeSplit> Splits => Partitioning.Splits.AsReadOnly();

    /// <summary>
    /// The parts of a treed model, which hold its parameters: its own <see cref="Theta"/> and the like are those of the
    /// unpartitioned fit. Empty for any other model.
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

        private static string Condition(Step[] path) =>
            string.Join(" and ", path.GroupBy(step => step.Split.Input).Select(OfInput));

        /// <summary>The last step on each side is the one that binds.</summary>
        private static string OfInput(IGrouping<string, Step> steps)
        {
            if (steps.Last() is { Split.Place: null } last)
                return $"{steps.Key} is {string.Join(" or ", last.IsLow ? last.Split.Levels : last.Split.OtherLevels)}";
            string? End(bool isLow) =>
                steps.LastOrDefault(step => step.IsLow == isLow)?.Split is { } split ? split.Show(split.Place) : null;
            return (End(isLow: false), End(isLow: true)) switch
            {
                (null, var upper) => $"{steps.Key} < {upper}",
                (var lower, null) => $"{steps.Key} > {lower}",
                var (lower, upper) => $"{lower} < {steps.Key} < {upper}",
            };
        }

        private void Visit(Tree<Metamodel> tree, Step[] path)
        {
            if (tree is not Fork<Metamodel> fork)
            {
                Regimes.Add(new(Condition(path), new(tree.Leaves[0])));
                return;
            }
            var split = new RegimeSplit(names[fork.Boundary.Input], Condition(path), fork.Boundary);
            Splits.Add(split);
            Visit(fork.Low, [.. path, new(split, IsLow: true)]);
            Visit(fork.High, [.. path, new(split, IsLow: false)]);
        }

        private sealed record Step(RegimeSplit Split, bool IsLow);
    }
}
