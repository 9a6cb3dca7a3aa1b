using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Structure;

/// <summary>The trend that is asked for.</summary>
/// <param name="Polynomial">It applies where there is no basis.</param>
/// <param name="Basis">The user's own functions.</param>
/// <param name="Beta">The coefficients, where they are known.</param>
internal sealed record TrendRequest(Trend Polynomial, TrendBasis? Basis = null, IReadOnlyList<double>? Beta = null)
{
    /// <summary>Whether a category keeps its terms though a level has no runs, as in a plain regression.</summary>
    public bool KeepsAllLevels { get; init; }

    public int TermCount(int inputs) => Basis?.Names.Count ?? Polynomial switch
    {
        Trend.Constant => 1,
        Trend.Linear => 1 + inputs,
        _ => (inputs + 1) * (inputs + 2) / 2,
    };
}

/// <summary>
/// The trend functions as the algebra sees them: of about unit size, and independent on the design. A function that depends
/// on earlier ones, as the last fraction of a mixture does, is left out and gets a coefficient of zero.
/// </summary>
internal sealed class TrendModel
{
    // Fractions that were rounded in a file are dependent only to about this.
    private const double Dependent = 1e-5;

    private readonly InputBox box;
    private readonly TrendBasis? basis;
    private readonly double[]? known;

    // A polynomial term is the product of two factors: an input, or 1 where the index is negative.
    private readonly (int First, int Second)[] terms = [];
    private readonly int[] kept = [];
    private readonly double[] sizes = [];

    public TrendModel(Observations data, InputBox box, TrendRequest request)
    {
        (this.box, basis, known) = (box, request.Basis, request.Beta?.ToArray());
        if (basis is null)
            terms = [.. Terms(request.Polynomial, box.Inputs)];
        Names = [.. basis?.Names ?? terms.Select(term => Name(term, data.InputNames))];
        if (known is not null)
        {
            if (known.Length != Names.Length || !known.All(double.IsFinite))
            {
                throw new BadInputException(
                    $"beta needs one finite value for each of {Names.Length} trend terms: {string.Join(", ", Names)}.");
            }

            return;
        }
        if (Names.Length > 4 * data.Count + 4)
            throw TooFewPoints(data.Count);
        kept = [.. Enumerable.Range(0, Names.Length)];
        sizes = [.. Names.Select(_ => 1.0)];
        double[][] columns = [.. Values(data.Coordinates()).Chunk(data.Count)];
        kept = Independent(columns, request.KeepsAllLevels ? [] : OfIncompleteCategories());
        if (basis is not null)
            sizes = [.. kept.Select(term => columns[term].Max(Math.Abs))];
        if (kept.Length == data.Count && kept.Length < Names.Length)
            throw TooFewPoints(data.Count);
    }

    private TrendModel(TrendModel polynomial, int[] inputs)
    {
        box = polynomial.box;
        terms = [.. polynomial.terms, .. inputs.Select(input => (input, -1))];
        kept = [.. polynomial.kept, .. Enumerable.Range(polynomial.terms.Length, inputs.Length)];
        Names = [.. polynomial.Names, .. inputs.Select(input => box.Names[input])];
    }

    /// <summary>Every term, as the user knows it.</summary>
    public string[] Names { get; }

    public bool IsKnown => known is not null;

    /// <summary>p, the number of coefficients to estimate.</summary>
    public int EstimatedCount => kept.Length;

    /// <summary>How many values <see cref="Evaluate"/> writes. A known trend is one function, in the response's units.</summary>
    public int FeatureCount => IsKnown ? 1 : kept.Length;

    /// <summary>Whether a constant is among the estimated terms, so that the response's origin can be moved.</summary>
    public bool HasIntercept => basis is null && !IsKnown;

    /// <summary>Whether the trend is one level, and nothing more.</summary>
    public bool IsConstant => terms.Length == 1;

    /// <summary>The factors of each feature, where all are polynomial terms in <see cref="Centred"/> inputs.</summary>
    public (int First, int Second)[]? Monomials => HasIntercept ? [.. kept.Select(term => terms[term])] : null;

    /// <summary>A known polynomial's terms, whose factors are inputs as they stand. Null for any other trend.</summary>
    public ((int First, int Second) Factors, double Coefficient)[]? KnownTerms =>
        known is not null && basis is null ? [.. terms.Zip(known)] : null;

    /// <summary>An estimated polynomial with a last term for each of some inputs, whether it has one already or not.</summary>
    public TrendModel WithSlopes(int[] inputs) => new(this, inputs);

    public double Centred(double value, int input) => box.Varies(input) ? 2 * box.ToUnit(value, input) - 1 : 0;

    /// <summary>Writes feature f of point j to features[f·stride + j].</summary>
    public void Evaluate(ReadOnlySpan<double> points, Span<double> features, int stride)
    {
        int inputs = box.Inputs, count = points.Length / inputs;
        if (!HasIntercept)
        {
            EvaluateInUserUnits(points, features, stride);
            return;
        }
        features[..count].Fill(1);
        for (int feature = 1; feature < kept.Length; feature++)
        {
            (int first, int second) = terms[kept[feature]];
            for (int j = 0; j < count; j++)
            {
                features[feature * stride + j] = Centred(points[j * inputs + first], first) *
                    (second < 0 ? 1 : Centred(points[j * inputs + second], second));
            }
        }
    }

    /// <summary>The features at some points, one feature after another.</summary>
    public double[] Values(ReadOnlySpan<double> points)
    {
        int count = points.Length / box.Inputs;
        var values = new double[FeatureCount * count];
        if (values.Length > 0)
            Evaluate(points, values, count);
        return values;
    }

    /// <summary>Each feature's derivative by one input, times <paramref name="length"/>.</summary>
    public double[] Derivatives(ReadOnlySpan<double> point, int input, double length = 1)
    {
        double[] derivatives = new double[FeatureCount], only = new double[FeatureCount];
        for (int feature = 0; feature < derivatives.Length; feature++)
        {
            only[feature] = length;
            derivatives[feature] = Derivative(point, input, only);
            only[feature] = 0;
        }
        return derivatives;
    }

    /// <summary>
    /// The derivative by one input of the features' weighted sum. A central difference is exact for the polynomials.
    /// </summary>
    public double Derivative(ReadOnlySpan<double> point, int input, ReadOnlySpan<double> weights)
    {
        if (weights.IsEmpty || IsConstant)
            return 0;
        int inputs = point.Length;
        double step = basis is null ? box.Widths[input] + Math.Abs(point[input] - box.Lower[input]) : 1e-5 * box.Widths[input];
        Span<double> ends = stackalloc double[2 * inputs],
            values = FeatureCount <= 256 ? stackalloc double[2 * FeatureCount] : new double[2 * FeatureCount];
        point.CopyTo(ends);
        point.CopyTo(ends[inputs..]);
        (ends[input], ends[inputs + input]) = (point[input] + step, point[input] - step);
        Evaluate(ends, values, 2);
        double rise = 0;
        for (int feature = 0; feature < FeatureCount; feature++)
            rise += weights[feature] * (values[2 * feature] - values[2 * feature + 1]);
        return rise / (ends[input] - ends[inputs + input]);
    }

    /// <summary>The coefficients of <see cref="Names"/> in the user's units, from those of the features.</summary>
    public double[] ToUserUnits(ReadOnlySpan<double> coefficients, double offset)
    {
        if (known is not null)
            return [.. known];
        var beta = new double[Names.Length];
        for (int feature = 0; feature < kept.Length; feature++)
        {
            double coefficient = coefficients[feature];
            if (basis is not null)
            {
                beta[kept[feature]] = coefficient / sizes[feature];
                continue;
            }

            // Each factor is ax + b; multiply out.
            (int first, int second) = terms[kept[feature]];
            (double a1, double b1) = Line(first);
            (double a2, double b2) = Line(second);
            beta[0] += coefficient * b1 * b2;
            beta[first + 1] += coefficient * a1 * b2;
            beta[second + 1] += coefficient * b1 * a2;
            beta[kept[feature]] += coefficient * a1 * a2;
        }
        if (HasIntercept)
            beta[0] += offset;
        return beta;
    }

    private static IEnumerable<(int, int)> Terms(Trend trend, int inputs)
    {
        yield return (-1, -1);
        for (int input = 0; input < inputs && trend != Trend.Constant; input++)
            yield return (input, -1);
        for (int first = 0; first < inputs && trend == Trend.Quadratic; first++)
        {
            for (int second = first; second < inputs; second++)
                yield return (first, second);
        }
    }

    private static string Name((int First, int Second) term, IReadOnlyList<string> inputs) =>
        term.First < 0 ? "1"
        : term.Second < 0 ? inputs[term.First]
        : term.First == term.Second ? $"{inputs[term.First]}^2"
        : $"{inputs[term.First]}*{inputs[term.Second]}";

    private static int[] Independent(double[][] columns, int[] leftOut)
    {
        var directions = new List<double[]>();
        var independent = new List<int>();
        foreach (int term in Enumerable.Range(0, columns.Length).Except(leftOut))
        {
            double size = columns[term].Max(Math.Abs);
            double[] rest = Array.ConvertAll(columns[term], value => value / size);
            double whole = Vectors.Dot(rest, rest);
            foreach (double[] direction in directions)
                Vectors.AddScaled(rest, -Vectors.Dot(rest, direction), direction);
            double left = Vectors.Dot(rest, rest);
            if (left > Dependent * Dependent * whole)
            {
                directions.Add(Array.ConvertAll(rest, value => value / Math.Sqrt(left)));
                independent.Add(term);
            }
        }
        return [.. independent];
    }

    /// <summary>
    /// The terms of each category that has a level without runs. They would give that level another's coefficient, and no error
    /// for it. Without them the surface carries the levels' differences, and its MSE allows for one more.
    /// </summary>
    private int[] OfIncompleteCategories()
    {
        int[] places = [.. box.Categories.Where(category => !category.All(box.Varies)).SelectMany(category => category)];
        return [.. Enumerable.Range(0, terms.Length)
            .Where(term => places.Contains(terms[term].First) || places.Contains(terms[term].Second))];
    }

    private BadInputException TooFewPoints(int count) => new(
        $"Too few design points: the trend has {Names.Length} terms, and the data has {count} distinct points. " +
        "Use a simpler trend, or add points.");

    private (double Slope, double Intercept) Line(int input) => input < 0 ? (0, 1) : (2 / box.Widths[input], Centred(0, input));

    private void EvaluateInUserUnits(ReadOnlySpan<double> points, Span<double> features, int stride)
    {
        Span<double> values = Names.Length <= 256 ? stackalloc double[Names.Length] : new double[Names.Length];
        for (int j = 0; j < points.Length / box.Inputs; j++)
        {
            ReadOnlySpan<double> point = points.Slice(j * box.Inputs, box.Inputs);
            basis?.Evaluate(point, values);
            for (int term = 0; term < terms.Length; term++)
            {
                values[term] = (terms[term].First < 0 ? 1 : point[terms[term].First]) *
                    (terms[term].Second < 0 ? 1 : point[terms[term].Second]);
            }

            for (int term = 0; term < values.Length; term++)
            {
                if (!double.IsFinite(values[term]))
                {
                    throw new BadInputException(
                        $"The trend function '{Names[term]}' is not finite at ({string.Join(", ", point.ToArray())}).");
                }
            }
            if (known is not null)
                features[j] = Vectors.Dot(values, known);
            for (int feature = 0; feature < kept.Length; feature++)
                features[feature * stride + j] = values[kept[feature]] / sizes[feature];
        }
    }
}
