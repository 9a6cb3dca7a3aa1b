using MathNet.Numerics.LinearAlgebra;
using SkGpu.Designs;
using SkGpu.Fitting;

namespace SkGpu.Analysis;

/// <summary>
/// Where a model is searched, averaged or drawn: the ranges that the user gave, and the data's for other inputs.
/// </summary>
internal sealed class StudyRegion
{
    // Fractions in a file are often rounded to two or three digits.
    private const double RoundedSum = 0.011;

    public StudyRegion(Metamodel model, IReadOnlyList<InputRange>? given = null, IReadOnlyList<string>? mixture = null)
    {
        string[] names = [.. model.Data.InputNames];
        given ??= [];
        if (given.FirstOrDefault(range => !names.Contains(range.Name)) is { } unknown)
            throw new BadInputException($"'{unknown.Name}' is not one of the model's inputs: {string.Join(", ", names)}.");
        if (given.CountBy(range => range.Name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"The input '{repeated}' is given twice.");
        Ranges = [.. names.Select((name, input) =>
            given.FirstOrDefault(range => range.Name == name)
            ?? new(name, model.DataBox.Lower[input], model.DataBox.Upper[input]))];
        Fractions = mixture is null ? FindFractions(model) : [.. mixture.Select(name => Array.IndexOf(names, name)).Order()];
        Map = new(Ranges, [.. Fractions.Select(input => names[input])]);
        Free = [.. Enumerable.Range(0, names.Length).Except(Fractions).Where(input => Ranges[input].Width > 0)];
    }

    /// <summary>One for each input, in the model's order.</summary>
    public InputRange[] Ranges { get; }

    /// <summary>The inputs that sum to one at every design point. The model knows nothing of other sums.</summary>
    public int[] Fractions { get; }

    /// <summary>The inputs that vary on their own. They are the first axes of <see cref="Map"/>.</summary>
    public int[] Free { get; }

    public RegionMap Map { get; }

    public double[] Centre() => Map.FromUnit([.. Map.Axes.Select(_ => 0.5)]);

    public bool Contains(double[] point) => Ranges.Zip(point).All(pair => pair.First.Contains(pair.Second))
        && (Fractions.Length == 0 || Math.Abs(Fractions.Sum(input => point[input]) - 1) < 1e-9);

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
        double share = others.Sum(other => point[other]), rest = 1 - value - (Fractions.Contains(held) ? point[held] : 0);
        foreach (int other in others)
            moved[other] = share > 0 ? point[other] * rest / share : rest / others.Length;
        return moved;
    }

    /// <summary>
    /// Solves Xw = 1 on the columns that lie in [0, 1]. A mixture has weights of one, and other columns of zero.
    /// </summary>
    private static int[] FindFractions(Metamodel model)
    {
        Observations data = model.Data;
        int[] columns = [.. Enumerable.Range(0, data.InputCount).Where(input =>
            model.DataBox.Varies(input) && model.DataBox.Lower[input] >= 0 && model.DataBox.Upper[input] <= 1)];
        if (columns.Length is < 2 or > 100 || data.Count <= columns.Length)
            return [];
        Matrix<double> values = Matrix<double>.Build.Dense(data.Count, columns.Length,
            (row, i) => data.Points[row].Inputs[columns[i]]);
        Vector<double> weights = values.TransposeThisAndMultiply(values).PseudoInverse() * values.ColumnSums();
        int[] fractions = [.. columns.Where((_, i) => weights[i] > 0.5)];
        bool sumToOne = data.Points.All(point => Math.Abs(fractions.Sum(input => point.Inputs[input]) - 1) <= RoundedSum);
        return fractions.Length > 1 && sumToOne ? fractions : [];
    }
}
