using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// What is observed along one input, with its covariances at one row of parameters. Each level has one entry, the value;
/// or two, where the value is followed by the derivative (SKG) or by the value one step further (GESK).
/// The covariance of two observations is the product, over the inputs, of their entries' covariances.
/// </summary>
internal sealed class Axis
{
    private readonly double[] places;

    // For derivatives: the chain rule's factor at each level.
    private readonly double[]? stretches;

    public Axis(Problem problem, ParameterRow row, int input)
    {
        double[] units = problem.Design.Levels.Units[input];
        double step = problem.Pattern.UnitStep(input);
        Covariance = problem.Covariance.Along(input, row, problem.Box);
        Kinds = problem.Pattern.Kinds(input);
        places = new double[units.Length * Kinds];
        for (int entry = 0; entry < places.Length; entry++)
            places[entry] = Covariance.Place(units[entry / Kinds] + entry % Kinds * step);
        if (Kinds == 2 && problem.Pattern.HasDerivatives)
            stretches = Array.ConvertAll(units, Covariance.Stretch);
    }

    public AxisCovariance Covariance { get; }

    /// <summary>The number of entries at each level.</summary>
    public int Kinds { get; }

    public int Size => places.Length;

    public static Axis[] All(Problem problem, ParameterRow row) =>
        [.. Enumerable.Range(0, problem.Inputs).Select(input => new Axis(problem, row, input))];

    /// <summary>
    /// Writes the covariances of the surface at one place with all the entries, and returns its own variance.
    /// With <paramref name="differentiate"/>, the derivatives of both by that place.
    /// </summary>
    public double Cross(double unit, Span<double> row, bool differentiate = false)
    {
        double place = Covariance.Place(unit), variance = Covariance.Between(place, place);
        if (!differentiate)
        {
            WriteValueRow(place, row);
            return variance;
        }
        double stretch = Covariance.Stretch(unit);
        WriteDerivativeRow(place, stretch, row);
        return 2 * variance * Covariance.LogDerivative(place, place) * stretch;
    }

    /// <summary>Writes the <see cref="Kinds"/> rows of the entries' covariance matrix that belong to one level.</summary>
    public void Rows(int level, Span<double> rows)
    {
        if (stretches is not null)
        {
            WriteWithDerivatives(places[2 * level], stretches[level], rows[..Size], rows.Slice(Size, Size));
            return;
        }
        for (int kind = 0; kind < Kinds; kind++)
            WriteValueRow(places[level * Kinds + kind], rows[(kind * Size)..]);
    }

    /// <summary>One element of that matrix's diagonal.</summary>
    public double Variance(int entry) => stretches is null || entry % 2 == 0
        ? Covariance.Between(places[entry], places[entry])
        : -Covariance.Derivatives(0, 0).Second * stretches[entry / 2] * stretches[entry / 2];

    public double[] Matrix()
    {
        var matrix = new double[Size * Size];
        for (int level = 0; level < Size / Kinds; level++)
            Rows(level, matrix.AsSpan(level * Kinds * Size));
        return matrix;
    }

    private void WriteValueRow(double place, Span<double> row)
    {
        if (stretches is not null)
        {
            WriteWithDerivatives(place, 0, row, []);
            return;
        }
        for (int entry = 0; entry < Size; entry++)
            row[entry] = Covariance.Between(place, places[entry]);
    }

    private void WriteDerivativeRow(double place, double stretch, Span<double> row)
    {
        if (stretches is not null)
        {
            WriteWithDerivatives(place, stretch, [], row);
            return;
        }
        for (int entry = 0; entry < Size; entry++)
            row[entry] = Covariance.Between(place, places[entry]) * Covariance.LogDerivative(place, places[entry]) * stretch;
    }

    /// <summary>
    /// Where every other entry is a derivative: the row of the value, and that of the derivative. Either may be empty.
    /// </summary>
    private void WriteWithDerivatives(double place, double stretch, Span<double> ofValue, Span<double> ofDerivative)
    {
        for (int entry = 0; entry < Size; entry += 2)
        {
            (double value, double first, double second) = Covariance.Derivatives(place, places[entry]);
            double byEntry = -stretches![entry / 2];
            if (!ofValue.IsEmpty)
                (ofValue[entry], ofValue[entry + 1]) = (value, first * byEntry);
            if (!ofDerivative.IsEmpty)
                (ofDerivative[entry], ofDerivative[entry + 1]) = (first * stretch, second * stretch * byEntry);
        }
    }
}
