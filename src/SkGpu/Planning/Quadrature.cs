using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>Points and weights that average a function over a region. The weights sum to one.</summary>
/// <param name="Points">Point after point.</param>
/// <param name="Weights">One for each point.</param>
internal sealed record Quadrature(double[] Points, double[] Weights)
{
    /// <summary>The same nodes as coordinates, which a posterior takes.</summary>
    public Quadrature In(InputCoding coding) => coding.IsIdentity ? this : this with { Points = coding.Encode(Points) };

    public double AverageMse(ISurface surface, RunContext context) => Vectors.Dot(surface.Predict(Points, context).Mse, Weights);

    /// <summary>
    /// The rule with each weight times a factor, on no more than so many nodes. They are taken at even steps of the summed
    /// weight. Where all factors are zero, none is applied.
    /// </summary>
    public Quadrature Tilted(double[] logFactors, int most)
    {
        double largest = logFactors.Max();
        double[] tilted = double.IsFinite(largest)
            ? [.. Weights.Zip(logFactors, (weight, log) => weight * Math.Exp(log - largest))]
            : Weights;
        double step = tilted.Sum() / most, sum = step / 2;
        (List<double> points, List<double> weights) = ([], []);
        foreach ((double[] point, double weight) in Points.Chunk(Points.Length / Weights.Length).Zip(tilted))
        {
            double steps = Math.Floor((sum + weight) / step) - Math.Floor(sum / step);
            sum += weight;
            if (steps == 0)
                continue;
            points.AddRange(point);
            weights.Add(steps / most);
        }
        return new([.. points], [.. weights]);
    }

    /// <summary>
    /// The nodes in so many groups, each summed with the roots of its weights and random signs. For anything that is linear in
    /// the surface, the squares of these sums add up to the integral of its square, on average.
    /// </summary>
    public PointSum[] RandomSums(int count, RandomStream random)
    {
        int inputs = Points.Length / Weights.Length, each = (Weights.Length + count - 1) / count;
        double[] coefficients = Array.ConvertAll(Weights, weight => (2 * random.NextInt(2) - 1) * Math.Sqrt(weight));
        return [.. Points.Chunk(each * inputs).Zip(coefficients.Chunk(each), (points, own) => new PointSum(points, own))];
    }
}
