using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>All the uncertain inputs of one question to a model.</summary>
internal sealed class InputDraws
{
    // So few draws outside the data are only the far tail of an unbounded distribution.
    private const double Negligible = 0.001;

    private const int Probes = 4096;

    private readonly Metamodel model;

    public InputDraws(Metamodel model, IEnumerable<UncertainInput> uncertain)
    {
        this.model = model;
        Factors = [.. uncertain.Select(each => new InputFactor(each, model.Data))];
        Inputs = [.. Factors.SelectMany(factor => factor.Inputs)];
        foreach ((int input, _) in Inputs.CountBy(input => input).Where(count => count.Value > 1))
            throw new BadInputException($"The input '{model.Data.InputNames[input]}' is given two distributions.");
    }

    /// <summary>They are independent.</summary>
    public InputFactor[] Factors { get; }

    public int[] Inputs { get; }

    /// <summary>Refuses an input that is uncertain, and also held or bounded.</summary>
    public void RequireApartFrom(IEnumerable<string> names, string other)
    {
        foreach (string name in names.Intersect(Inputs.Select(input => model.Data.InputNames[input])))
            throw new BadInputException($"'{name}' is uncertain, so it cannot also be {other}.");
    }

    /// <summary>The fractions of a mixture cannot vary apart, so they must all come from one table of draws, or none.</summary>
    public void RequireWhole(int[] fractions)
    {
        if (fractions.Intersect(Inputs).Any() && !Factors.Any(factor => !fractions.Except(factor.Inputs).Any()))
        {
            throw new BadInputException(
                $"{string.Join(", ", fractions.Select(input => model.Data.InputNames[input]))} keep one " +
                "sum in every run, so they cannot vary apart. Give a table of draws with a column for each.");
        }
    }

    /// <summary>From one uniform number for each factor.</summary>
    public void Fill(ReadOnlySpan<double> unit, Span<double> point)
    {
        for (int factor = 0; factor < Factors.Length; factor++)
            Factors[factor].Fill(unit[factor], point);
    }

    /// <summary>
    /// Copies of a point with the uncertain inputs drawn, by a scrambled Sobol' sequence. Any first part is even too.
    /// </summary>
    public double[] Around(ReadOnlySpan<double> point, int count, long seed)
    {
        var sequence = new SobolSequence(Math.Max(Factors.Length, 1), new RandomStream(seed));
        double[] points = new double[count * point.Length], unit = new double[sequence.Dimensions];
        for (int draw = 0; draw < count; draw++)
        {
            Span<double> drawn = points.AsSpan(draw * point.Length, point.Length);
            point.CopyTo(drawn);
            sequence.Fill(draw, unit);
            Fill(unit, drawn);
        }
        return points;
    }

    /// <summary>The values of a factor's first input at evenly spaced probabilities, ascending.</summary>
    public double[] Spread(InputFactor factor) => [.. Probe(factor).Select(point => point[factor.Inputs[0]])];

    /// <summary>One for each input whose distribution leaves the data's range.</summary>
    public IEnumerable<ModelWarning> Warnings()
    {
        foreach (InputFactor factor in Factors)
        {
            double[][] points = Probe(factor);
            foreach (int input in factor.Inputs)
            {
                double[] outside = [.. points.Select(point => point[input])
                    .Where(value => PointChecks.IsOutside(value, model.DataBox, input))];
                if (outside.Length > Negligible * Probes)
                    yield return Outside(input, outside);
            }
        }
    }

    private double[][] Probe(InputFactor factor) => [.. Enumerable.Range(0, Probes).Select(probe =>
    {
        var point = new double[model.Data.InputCount];
        factor.Fill((probe + 0.5) / Probes, point);
        return point;
    })];

    private ModelWarning Outside(int input, double[] values)
    {
        (double lower, double upper) = (model.DataBox.Lower[input], model.DataBox.Upper[input]);
        string[] reaches =
        [
            .. values.Min() < lower ? [Invariant($"down to {Readable.Number(values.Min())}")] : (string[])[],
            .. values.Max() > upper ? [Invariant($"up to {Readable.Number(values.Max())}")] : (string[])[],
        ];
        string range = $"{Readable.Number(lower)} to {Readable.Number(upper)}";
        return new(WarningKind.Extrapolation,
            Invariant($"{100.0 * values.Length / Probes:0.#}% of the draws of '{model.Data.InputNames[input]}' ") +
            $"lie outside the data's range, {range}: they go {string.Join(" and ", reaches)}. " +
            "The model extrapolates there, which tells most on the tails. Simulate there, or narrow the distribution.");
    }
}
