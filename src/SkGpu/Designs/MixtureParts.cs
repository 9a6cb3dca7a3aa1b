using static System.FormattableString;

namespace SkGpu.Designs;

/// <summary>Inputs that are parts of a whole: none is negative, and they have a constant total.</summary>
/// <param name="Inputs">Ascending.</param>
/// <param name="Total">Above zero.</param>
internal sealed record MixtureParts(int[] Inputs, double Total)
{
    /// <summary>Fractions that sum to one, as a user names them. Null for no names.</summary>
    public static MixtureParts? Named(IReadOnlyList<InputRange> region, IReadOnlyList<string> fractions)
    {
        string[] names = [.. region.Select(range => range.Name)];
        if (fractions.FirstOrDefault(name => !names.Contains(name)) is { } unknown)
        {
            throw new BadInputException(
                $"The mixture names '{unknown}', which is not among the inputs: {string.Join(", ", names)}.");
        }
        if (fractions.CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"The mixture names '{repeated}' twice.");
        if (fractions.Count == 0)
            return null;
        int[] inputs = [.. fractions.Select(name => Array.IndexOf(names, name)).Order()];
        InputRange[] parts = Array.ConvertAll(inputs, input => region[input]);
        if (Array.Find(parts, range => !range.Kind.Equals(InputKind.Real) || range.Lower < 0 || range.Upper > 1) is { } bad)
        {
            throw new BadInputException(
                $"'{bad.Name}' is a fraction of a mixture, so it must be continuous, with bounds from 0 to 1. " +
                $"For another total or whole numbers, give a constraint (--subject-to '{string.Join('+', fractions)}=100').");
        }
        MixtureMap.Check(parts, total: 1);
        return new(inputs, 1);
    }

    /// <summary>The mixture that a constraint states, if its parts are all continuous or all whole.</summary>
    public static MixtureParts? Of(LinearConstraint constraint, IReadOnlyList<InputRange> ranges)
    {
        int[] inputs = constraint.Inputs;
        double weight = constraint.Weights[inputs[0]], total = constraint.Lower / weight;
        InputKind kind = ranges[inputs[0]].IsInteger ? InputKind.Integer : InputKind.Real;
        bool IsPart(int input) =>
            constraint.Weights[input] == weight && ranges[input].Lower >= 0 && ranges[input].Kind.Equals(kind);
        return constraint.IsEquality && total > 0 && inputs.Length <= MixtureMap.MostFractions && inputs.All(IsPart)
            ? new(inputs, total)
            : null;
    }

    public LinearConstraint AsConstraint(IReadOnlyList<InputRange> ranges) =>
        new([.. ranges.Select((_, input) => Inputs.Contains(input) ? 1.0 : 0)], Total, Total,
            Invariant($"{string.Join('+', Inputs.Select(input => ranges[input].Name))}={Total}"));
}
