using SkGpu.Gradients;
using SkGpu.Kernels;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>
/// What is observed along one input, with its covariances at one row of parameters. Each level has one entry, the value;
/// or two, where the value is followed by the derivative (SKG) or by the value one step further (GESK).
/// The covariance of two observations is the product, over the inputs, of their entries' covariances.
/// </summary>
internal sealed class Axis
{
    private readonly AxisCovariance covariance;
    private readonly double[] places;

    // For derivatives: the chain rule's factor at each level.
    private readonly double[]? stretches;

    public Axis(TrainingSet set, DesignLevels levels, LikelihoodProblem problem, double[] row, int input)
    {
        ObservationBlocks blocks = set.Blocks;
        double[] units = levels.Units[input];
        (covariance, Kinds) = (AxisCovariance.For(set, problem, row, input), blocks.Kinds(input));
        places = new double[units.Length * Kinds];
        for (int entry = 0; entry < places.Length; entry++)
            places[entry] = covariance.Place(units[entry / Kinds] + entry % Kinds * blocks.UnitStep(input));
        if (Kinds == 2 && blocks.HasDerivatives)
            stretches = Array.ConvertAll(units, ((StationaryCovariance)covariance).Stretch);
    }

    /// <summary>The number of entries at each level.</summary>
    public int Kinds { get; }

    public int Size => places.Length;

    /// <summary>Writes the covariances of the surface at one place with all the entries, and returns its own variance.</summary>
    public double Cross(double unit, Span<double> row)
    {
        double place = covariance.Place(unit);
        Fill(place, 0, row[..Size]);
        return covariance.Between(place, place);
    }

    /// <summary>Writes the <see cref="Kinds"/> rows of the entries' covariance matrix that belong to one level.</summary>
    public void Rows(int level, Span<double> rows)
    {
        if (stretches is not null)
            Fill(places[2 * level], stretches[level], rows[..(2 * Size)]);
        for (int kind = 0; kind < Kinds && stretches is null; kind++)
            Fill(places[level * Kinds + kind], 0, rows.Slice(kind * Size, Size));
    }

    /// <summary>One element of that matrix's diagonal.</summary>
    public double Variance(int entry) => stretches is null || entry % 2 == 0
        ? covariance.Between(places[entry], places[entry])
        : -((StationaryCovariance)covariance).Derivatives(0, 0).Curvature * stretches[entry / 2] * stretches[entry / 2];

    public double[] Matrix()
    {
        var matrix = new double[Size * Size];
        for (int level = 0; level < Size / Kinds; level++)
            Rows(level, matrix.AsSpan(level * Kinds * Size));
        return matrix;
    }

    /// <summary>The row of the value at a place, and then, if there is room, that of the derivative.</summary>
    private void Fill(double place, double stretch, Span<double> rows)
    {
        if (stretches is null)
        {
            for (int entry = 0; entry < Size; entry++)
                rows[entry] = covariance.Between(place, places[entry]);
            return;
        }
        for (int entry = 0; entry < Size; entry += 2)
        {
            (double value, double slope, double curvature) = ((StationaryCovariance)covariance).Derivatives(place, places[entry]);
            double other = -stretches[entry / 2];
            (rows[entry], rows[entry + 1]) = (value, slope * other);
            if (rows.Length > Size)
                (rows[Size + entry], rows[Size + entry + 1]) = (slope * stretch, curvature * stretch * other);
        }
    }
}
