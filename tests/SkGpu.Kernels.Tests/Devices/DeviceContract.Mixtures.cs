using SkGpu.Kernels.Correlations;
using static SkGpu.Kernels.Tests.Cases;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>Jobs that a device takes whole: it makes and encodes the points, mixes the members, and reduces.</summary>
public abstract partial class DeviceContract
{
    // The user's box, and Gauss and Hermite's rule of three nodes.
    private static readonly double[] Lower = [10, -2], Width = [5, 0.25];
    private static readonly double[] Nodes = [-Math.Sqrt(3), 0, Math.Sqrt(3)], NodeWeights = [1.0 / 6, 2.0 / 3, 1.0 / 6];

    [SkippableFact]
    public void A_mixture_with_warps_and_links_matches_on_both_sides_of_a_tile()
    {
        Member[] members =
        [
            new(Family.Gaussian, 9, new(LinkCurve.Softplus, -1, 2), 0.5, variance: 40),
            new(Family.Matern52, Tile + 1, default, 0.2),
            new(Family.Gaussian, 12, new(LinkCurve.Logistic, 3, -4), 0.3),
        ];
        var mixture = new Mixture([.. members.Select(member => member.Part)])
        {
            Rule = LinkFunction.Rule(Nodes, NodeWeights),
            Lower = 0.3,
            Upper = 1,
        };
        foreach (int count in (int[])[1, Tile - 1, Tile, Tile + 1])
        {
            double[] points = UserPoints(count), mean = new double[count], mse = new double[count], alone = new double[count];
            var job = new SurfaceJob(mixture, RowLayout.Plain(2), count) { Values = points };
            Assert.True(Backend.TryPredict(job with { Mean = mean, Mse = mse }, default));
            Assert.True(Backend.TryPredict(job with { Mean = alone }, default));
            Assert.Equal(mean, alone);
            foreach ((int j, double[] point) in points.Chunk(2).Index())
            {
                var each = members.Select(member => (member.Part.Weight, At: member.Predict(point))).ToArray();
                double average = each.Sum(one => one.Weight * one.At.Mean);
                AssertClose(Math.Clamp(average, 0.3, 1), mean[j], 1e-10, "mean");
                AssertClose(each.Sum(one => one.Weight * (one.At.Mse + Math.Pow(one.At.Mean - average, 2))), mse[j], 1e-9, "mse");
            }
        }
    }

    /// <summary>
    /// The larger grid has more points than 32 bits count, and the stretch crosses a carry through all its axes.
    /// </summary>
    [SkippableTheory, InlineData(3, 0), InlineData(3, 5), InlineData(70_000, 69_000L * 70_000 - 9)]
    public void A_grid_is_made_on_the_device(int length, long first)
    {
        session.Limits = session.Limits with { TransferLength = length < 100 ? Tile : 50_000 };
        var member = new Member(Family.Matern32, 11, default, 1);
        double[] slow = Uniform(new(1), Math.Max(length, 3 * Tile), -2, -1.75), fast = Uniform(new(2), length, 10, 15);
        double[] mean = new double[2 * Tile + 1], mse = new double[mean.Length];
        var job = new SurfaceJob(new([member.Part]), new GridPoints([slow, fast], [1, 0]), mean.Length);
        Assert.True(Backend.TryPredict(job with { First = first, Mean = mean, Mse = mse }, default));
        for (int j = 0; j < mean.Length; j++)
        {
            (double expectedMean, double expectedMse) = member.Predict([fast[(first + j) % length], slow[(first + j) / length]]);
            AssertClose(expectedMean, mean[j], 1e-10, "mean");
            AssertClose(expectedMse, mse[j], 1e-10, "mse");
        }
    }

    /// <summary>A segment is 16 rows for each thread of a group. The last case comes in several chunks too.</summary>
    [SkippableTheory, InlineData(-1, false), InlineData(0, false), InlineData(1, false), InlineData(1, true)]
    public void Reductions_match_on_both_sides_of_a_segment(int beyond, bool inChunks)
    {
        int rows = 16 * session.Kernels.Shape.Threads + beyond;
        if (inChunks)
            session.Limits = session.Limits with { TransferLength = rows / 2 };
        var member = new Member(Family.Gaussian, 6, default, 1);
        double[] values = UserPoints(2 * rows);
        double[] Reduce(RowLayout layout, double[] given, Reduction reduction)
        {
            var terms = new double[reduction.Terms];
            var job = new SurfaceJob(new([member.Part]), layout, rows * layout.PointsPerRow);
            Assert.True(Backend.TryPredict(job with { Values = given, Reduction = reduction, Reduced = terms }, default));
            return terms;
        }

        double At(double x, double y) => member.Predict([x, y]).Mean;
        double[][] means =
            [.. values.Chunk(4).Select(row => (double[])[At(row[0], row[1]), At(row[2], row[3]), At(row[0], row[3])])];
        double[] expected =
        [
            means.Sum(row => row[0] + row[1] - 1), means.Sum(row => Math.Pow(row[0] - 0.5, 2) + Math.Pow(row[1] - 0.5, 2)),
            means.Sum(row => 2 * (row[1] - 0.5) * (row[2] - row[0])), means.Sum(row => Math.Pow(row[2] - row[0], 2)),
        ];
        double[] actual = Reduce(RowLayout.PickAndFreeze(2, [[1]]), values, Reduction.PickAndFreeze(1, centre: 0.5));
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-12 * rows);

        double[][] points = [.. values.Chunk(4).Select(row => row[..2])];
        double[] Flat() => [.. points.SelectMany(point => point)];
        AssertClose(means.Sum(row => row[0]), Reduce(RowLayout.Plain(2), Flat(), Reduction.Sum)[0], 1e-10);

        // The highest point stands last, then twice, and the first of equals wins.
        (int highest, double[] top) = means.Index().MaxBy(row => row.Item[0]);
        (points[highest], points[^1]) = (points[^1], points[highest]);
        double[] least = Reduce(RowLayout.Plain(2), Flat(), Reduction.Least(-1));
        AssertClose(-top[0], least[0], 1e-10);
        Assert.Equal(rows - 1, least[1]);
        points[rows / 3] = points[^1];
        Assert.Equal(rows / 3, Reduce(RowLayout.Plain(2), Flat(), Reduction.Least(-1))[1]);
    }

    [SkippableFact]
    public void An_overflow_is_hidden_by_no_link_bound_or_reduction()
    {
        var member = new Member(Family.Gaussian, 6, new(LinkCurve.Logistic, 0, 1), 1);
        var mixture = new Mixture([member.Part]) { Rule = LinkFunction.Rule(Nodes, NodeWeights), Lower = 0, Upper = 1 };
        var job = new SurfaceJob(mixture, RowLayout.Plain(2), 2) { Values = [11, -1.9, 1e200, 1e200] };
        double[] mean = new double[2], least = new double[2];
        Backend.TryPredict(job with { Mean = mean }, default);
        Backend.TryPredict(job with { Reduction = Reduction.Least(1), Reduced = least }, default);
        Assert.Equal([true, false, false], [double.IsFinite(mean[0]), double.IsFinite(mean[1]), double.IsFinite(least[0])]);
    }

    private static double[] UserPoints(int count) =>
        [.. Uniform(new(count), 2 * count).Select((unit, at) => Lower[at % 2] + Width[at % 2] * unit)];

    /// <summary>A warped model of two inputs with the trend 1, x₂ and x₁x₂, and its predictions by the textbook.</summary>
    private sealed class Member
    {
        private readonly Func<double[], double[], (double Mean, double Mse)> latent;

        public Member(Family family, int count, LinkFunction link, double weight, double variance = 1.3)
        {
            LikelihoodProblem problem = Problem(family, count, 2, 0) with { IsWarped = true };
            double[][] trends = [.. problem.Coordinates.Chunk(2).Select(Trends)];
            IEnumerable<double> lines = Enumerable.Range(0, 3).SelectMany(term => trends.Select(point => point[term]));
            problem = problem with { TrendAndResponse = [.. lines, .. problem.TrendAndResponse] };
            double[] row = [variance, 1, 0, 4, 2, 1.5, -2];
            InputRule Rule(int input) => new(Lower[input], Width[input], row[3 + input], new(row[5 + input]));
            Part = new(Model(problem, row, 0, new EncodingPlan([Rule(0), Rule(1)], [(-1, -1), (1, -1), (0, 1)])), link, weight);
            latent = Textbook.Predictor(problem, row);
        }

        public MixtureMember Part { get; }

        public (double Mean, double Mse) Predict(double[] point)
        {
            double[] unit = [(point[0] - Lower[0]) / Width[0], (point[1] - Lower[1]) / Width[1]];
            (double mean, double mse) = latent(unit, Trends(unit));
            LinkFunction link = Part.Link;
            if (link.Curve == LinkCurve.Straight)
                return (mean, mse);
            double Response(double f) =>
                link.Origin + link.Size * (link.Curve == LinkCurve.Logistic ? 1 / (1 + Math.Exp(-f)) : Math.Log(1 + Math.Exp(f)));
            double Moment(double variance, int power) =>
                Nodes.Zip(NodeWeights, (node, share) =>
                    share * Math.Pow(Response(mean + node * Math.Sqrt(variance)), power)).Sum();
            return (Moment(Math.Min(mse, 4), 1), 1.25 * (Moment(mse, 2) - Math.Pow(Moment(mse, 1), 2)));
        }

        private static double[] Trends(double[] unit) => [1, 2 * unit[1] - 1, (2 * unit[0] - 1) * (2 * unit[1] - 1)];
    }
}
