using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The surface at a point is its regression on its neighbours, plus an innovation. The regression is uncertain through the
/// anchors and β, which ties distant points together. Nearby points' innovations have the covariance that the prior gives them.
/// Both parts are true covariances, so their sum is positive semidefinite, and its diagonal is the MSE.
/// </summary>
internal sealed class VecchiaJoint(VecchiaPosterior posterior, AnchoredDesign design, AnchorSystem system, InputMap map,
    RunContext context) : JointPosterior
{
    // The most correlations that are held at a time.
    private const int MostValues = 1 << 22;

    public override double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Regression[] left = Regressions(a);
        Regression[] right = a == b ? left : Regressions(b);

        // Each row is one point of b with all of a, so that every sum runs along whole vectors.
        double[] transposed = OfInnovations(new(design, left, map.Place(a)), new(design, right, map.Place(b)));
        double[] withUnknowns = system.Covariances(Array.ConvertAll(left, point => point.Equation), knownTrend: false);
        Workers.ForEach(context.Threads, right.Length,
            row => right[row].Equation.AddTo(transposed.AsSpan(row * left.Length, left.Length), withUnknowns),
            context.Cancellation);
        return Vectors.Transpose(transposed, left.Length);
    }

    public override double[] Weights(ReadOnlySpan<double> points, bool knownTrend) => Weights(Regressions(points), knownTrend);

    public override double[] Weights(IReadOnlyList<PointSum> sums, bool knownTrend) =>
        Weights([.. sums.Select(RegressionOf)], knownTrend);

    public override double[] MseGradients(ReadOnlySpan<double> points) => posterior.DetailGradients(points, ofMse: true, context);

    /// <remarks>A response counts as a neighbour, and through the estimates of the anchors and β.</remarks>
    private double[] Weights(Regression[] regressions, bool knownTrend)
    {
        double[] bySlot = system.ResponseWeights(Array.ConvertAll(regressions, point => point.Equation), knownTrend, context);
        int count = design.Points.Length;
        var weights = new double[bySlot.Length];
        foreach ((int point, Regression regression) in regressions.Index())
        {
            Span<double> row = weights.AsSpan(point * count, count);
            for (int slot = 0; slot < count; slot++)
                row[design.Points[slot]] = bySlot[slot * regressions.Length + point];
            foreach ((int slot, double weight) in regression.Neighbours.Where(neighbour => neighbour.Slot >= design.AnchorCount))
                row[design.Points[slot]] += weight;
        }
        return weights;
    }

    private Regression RegressionOf(PointSum sum)
    {
        var ofUnknowns = new double[design.AnchorCount + design.TrendCount];
        List<(int Slot, double Weight)> neighbours = [];
        foreach ((Regression part, double coefficient) in Regressions(sum.Points).Zip(sum.Coefficients))
        {
            foreach ((int unknown, double weight) in part.Equation.Unknowns.Zip(part.Equation.Coefficients))
                ofUnknowns[unknown] += coefficient * weight;
            neighbours.AddRange(part.Neighbours.Select(neighbour => (neighbour.Slot, coefficient * neighbour.Weight)));
        }
        return new(new([.. Enumerable.Range(0, ofUnknowns.Length)], ofUnknowns), [.. neighbours]);
    }

    private Regression[] Regressions(ReadOnlySpan<double> points)
    {
        var regressions = new Regression[points.Length / map.Inputs];
        posterior.Regress(points, context, (point, batch, target) =>
            regressions[point] = new(system.EquationOf(batch, target), design.NeighboursOf(batch, target)));
        return regressions;
    }

    /// <summary>RKLᵀ, where L and R make the innovations from their members, and K is the members' prior covariance.</summary>
    private double[] OfInnovations(Innovations left, Innovations right)
    {
        int columns = left.Terms.Length, step = Math.Max(MostValues / left.Count, 1);
        var covariance = new double[checked(right.Terms.Length * columns)];
        for (int first = 0; first < right.Count; first += step)
        {
            int size = Math.Min(step, right.Count - first);
            double[] withMembers = WithMembers(left, right, first, size);
            Workers.ForEach(context.Threads, right.Terms.Length, row =>
            {
                foreach ((int member, double weight) in right.Terms[row])
                {
                    if (member >= first && member < first + size)
                    {
                        Vectors.AddScaled(covariance.AsSpan(row * columns), weight,
                            withMembers.AsSpan((member - first) * columns, columns));
                    }
                }
            }, context.Cancellation);
        }
        return covariance;
    }

    /// <summary>For each of some consecutive members on the right, its covariance with each innovation on the left.</summary>
    private double[] WithMembers(Innovations left, Innovations right, int first, int size)
    {
        int inputs = map.Inputs;
        double[] prior = new double[left.Count * size], covariances = new double[left.Terms.Length * size];
        context.Device.Backend.Assemble(design.Function, left.Coordinates,
            right.Coordinates.AsSpan(first * inputs, size * inputs), prior);
        for (int member = first; member < Math.Min(first + size, right.Slots.Length); member++)
        {
            if (Array.BinarySearch(left.Slots, right.Slots[member]) is >= 0 and int same)
                prior[same * size + member - first] += design.Record(right.Slots[member])[design.Layout.NoiseField];
        }
        Workers.ForEach(context.Threads, left.Terms.Length, point =>
        {
            foreach ((int member, double weight) in left.Terms[point])
                Vectors.AddScaled(covariances.AsSpan(point * size), weight, prior.AsSpan(member * size, size));
        }, context.Cancellation);
        return Vectors.Transpose(covariances, size);
    }

    /// <summary>One point's regression: on the unknowns, and on its neighbours.</summary>
    private sealed record Regression(AnchorSystem.Equation Equation, (int Slot, double Weight)[] Neighbours);

    /// <summary>
    /// Some points' innovations, as weighted sums of members: first all their neighbours, then the points themselves.
    /// </summary>
    private sealed class Innovations
    {
        public Innovations(AnchoredDesign design, Regression[] regressions, double[] placed)
        {
            Slots = [.. regressions.SelectMany(point => point.Neighbours).Select(neighbour => neighbour.Slot).Distinct().Order()];
            Coordinates = [.. Slots.SelectMany(slot => design.Record(slot)[..design.Layout.Inputs].ToArray()), .. placed];
            (int, double)[] TermsOf(Regression regression, int point) =>
            [
                (Slots.Length + point, 1),
                .. regression.Neighbours.Select(neighbour => (Array.BinarySearch(Slots, neighbour.Slot), -neighbour.Weight)),
            ];
            Terms = [.. regressions.Select(TermsOf)];
        }

        /// <summary>Of the members that are neighbours, ascending.</summary>
        public int[] Slots { get; }

        public double[] Coordinates { get; }

        public (int Member, double Weight)[][] Terms { get; }

        public int Count => Slots.Length + Terms.Length;
    }
}
