using SkGpu.Designs;
using SkGpu.Fitting;

namespace SkGpu.Analysis;

/// <summary>
/// Where a model is searched, averaged or drawn: the ranges that the user gave, and the data's for other inputs, each of the kind
/// that the model remembers. Inputs with a constant total in the data keep it.
/// </summary>
internal sealed class StudyRegion
{
    private readonly LinearConstraint[] stated;

    /// <param name="model">Gives the inputs, their kinds and the data.</param>
    /// <param name="given">Ranges for any of the inputs, by name.</param>
    /// <param name="mixture">The inputs that sum to one. By default, the data's mixtures.</param>
    /// <param name="constraints">On the inputs and the outputs.</param>
    /// <param name="outputs">The names that a constraint may limit. By default, the model's response.</param>
    public StudyRegion(Metamodel model, IReadOnlyList<InputRange>? given = null, IReadOnlyList<string>? mixture = null,
        IReadOnlyList<Constraint>? constraints = null, IReadOnlyList<string>? outputs = null)
    {
        InputRange[] ranges = RangesOf(model.Sites, given ?? []);
        List<MixtureParts> mixtures = mixture is null ? DataMixtures.Find(model.Sites)
            : MixtureParts.Named(ranges, mixture) is { } named ? [named]
            : [];
        mixtures.ForEach(each => Loosen(ranges, each, model.Sites, given ?? []));
        ConstraintSet resolved = ConstraintSet.Resolve(constraints ?? [], ranges, outputs ?? [model.Data.ResponseName]);
        Limits = resolved.OnOutputs;
        stated = [.. resolved.OnInputs.Select(constraint => Tightening.Close(constraint, ranges))];
        LinearConstraint[] totals = [.. mixtures.Select(each => each.AsConstraint(ranges))
            .Select(total => mixture is null ? total with { Text = $"{total.Text}, as in every run" } : total)];
        if (mixtures.Count > 0)
            MixtureMap.Check([.. mixtures[0].Inputs.Select(input => ranges[input])], mixtures[0].Total);
        Feasible = new(ranges, [.. totals, .. resolved.OnInputs]);

        Ranges = resolved.OnInputs.Length > 0 ? Feasible.Ranges : ranges;
        (Fractions, Total) = mixtures.FirstOrDefault() ?? new([], 1);
        Map = new(Ranges, mixtures.FirstOrDefault());
        Free = [.. Enumerable.Range(0, Ranges.Length).Except(Fractions).Where(input => Ranges[input].Width > 0)];
    }

    /// <summary>One for each input, in the model's order.</summary>
    public InputRange[] Ranges { get; }

    /// <summary>The ranges, under every mixture and every constraint on the inputs.</summary>
    public FeasibleRegion Feasible { get; }

    /// <summary>The constraints on outputs, which the region itself does not judge.</summary>
    public OutputLimit[] Limits { get; }

    /// <summary>The parts of the first mixture.</summary>
    public int[] Fractions { get; }

    /// <summary>What <see cref="Fractions"/> sum to.</summary>
    public double Total { get; }

    /// <summary>The other inputs that vary. They are the first axes of <see cref="Map"/>.</summary>
    public int[] Free { get; }

    /// <summary>Onto the ranges and the first mixture.</summary>
    public RegionMap Map { get; }

    public double[] Centre() => Feasible.Nearest(Map.FromUnit([.. Map.Axes.Select(_ => 0.5)]));

    public bool Contains(double[] point) => Feasible.Contains(point);

    /// <summary>
    /// Whether the user's constraints on the inputs hold. It asks neither for the ranges nor for a mixture's total.
    /// </summary>
    public bool MeetsConstraints(double[] point) => Array.TrueForAll(stated, constraint => Feasible.Meets(constraint, point));

    /// <summary>Up to this many evenly spaced values of one input, from bound to bound.</summary>
    public double[] Levels(int input, int most)
    {
        int count = (int)Math.Min(most, Ranges[input].ValueCount);
        return [.. Enumerable.Range(0, count).Select(level => Ranges[input].Level(level, count))];
    }

    /// <summary>
    /// The point with one input at another value. The other fractions of a mixture keep their proportions and share the rest,
    /// unless they are <paramref name="held"/>.
    /// </summary>
    public double[] Move(double[] point, int input, double value, int held = -1)
    {
        double[] moved = [.. point];
        moved[input] = value;
        int[] others = Fractions.Contains(input) ? [.. Fractions.Where(other => other != input && other != held)] : [];
        double share = others.Sum(other => point[other]), rest = Total - value - (Fractions.Contains(held) ? point[held] : 0);
        foreach (int other in others)
            moved[other] = share > 0 ? point[other] * rest / share : rest / others.Length;
        return moved;
    }

    private static InputRange[] RangesOf(Observations data, IReadOnlyList<InputRange> given)
    {
        if (given.FirstOrDefault(range => !data.InputNames.Contains(range.Name)) is { } unknown)
        {
            throw new BadInputException(
                $"'{unknown.Name}' is not one of the model's inputs: {string.Join(", ", data.InputNames)}.");
        }
        if (given.CountBy(range => range.Name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"The input '{repeated}' is given twice.");
        return [.. InputRange.Around(data).Select((around, input) =>
            given.FirstOrDefault(range => range.Name == around.Name)?.For(data.InputKinds[input]) ?? around)];
    }

    /// <summary>Where some parts of a mixture are continuous, the others were whole in the data by chance.</summary>
    private static void Loosen(InputRange[] ranges, MixtureParts mixture, Observations data, IReadOnlyList<InputRange> given)
    {
        if (mixture.Inputs.All(input => ranges[input].IsDiscrete))
            return;
        foreach (int input in mixture.Inputs.Where(input => data.InputKinds[input] is { IsInferred: true, IsInteger: true }))
        {
            if (!given.Any(range => range.Name == ranges[input].Name && range.IsDiscrete))
                ranges[input] = new(ranges[input].Name, ranges[input].Lower, ranges[input].Upper, InputKind.Real);
        }
    }
}
