namespace SkGpu.Kernels.Tests;

public sealed class NeighbourSearchTests
{
    [Theory]
    [InlineData(1, 1, 3), InlineData(31, 2, 31), InlineData(33, 1, 5), InlineData(65, 3, 1), InlineData(4000, 4, 30),
        InlineData(900, 6, 48)]
    public void The_nearest_points_are_those_of_brute_force(int count, int inputs, int size)
    {
        var random = new Random(count);
        double[] coordinates = [.. Cases.Uniform(random, count * inputs).Select((value, at) => Math.Pow(value, 1 + at % inputs))];
        var search = new NearestSearch(new(coordinates, inputs), size);
        var nearest = new int[size];
        foreach (double[] point in Cases.Uniform(random, 40 * inputs, -0.2, 1.2).Chunk(inputs))
        {
            search.Find(point, nearest, except: 0);
            AssertNearest(coordinates, point, Enumerable.Range(1, count - 1), nearest);
        }
    }

    [Theory, InlineData(0), InlineData(1), InlineData(700)]
    public void A_graph_gives_each_point_the_nearest_of_those_before_it(int count)
    {
        // A coarse grid has many ties, and points that coincide.
        var random = new Random(1);
        double[] coordinates = [.. Cases.Uniform(random, 2 * count, 0, 20).Select(Math.Floor)];
        int[] order = [.. Enumerable.Range(0, count)];
        random.Shuffle(order);
        var graph = new NeighbourGraph(coordinates, 2, order, 7, threads: 2, default);
        Assert.Equal(order.Order(), graph.Points.Order());
        foreach ((int point, int[] slots) in graph.Points.Zip(graph.Neighbours.Chunk(7)))
        {
            AssertNearest(coordinates, coordinates[(2 * point)..(2 * point + 2)], order.TakeWhile(other => other != point),
                [.. slots.Select(slot => slot < 0 ? slot : graph.Points[slot])]);
        }
    }

    [Fact]
    public void With_many_inputs_the_search_stops_early_and_still_finds_near_points()
    {
        const int Inputs = 30, Size = 10;
        double[] coordinates = Cases.Uniform(new(1), 20_000 * Inputs);
        var search = new NearestSearch(new(coordinates, Inputs), Size);
        double found = 0, least = 0;
        var nearest = new int[Size];
        foreach (double[] point in Cases.Uniform(new(2), 10 * Inputs).Chunk(Inputs))
        {
            search.Find(point, nearest);
            found += nearest.Distinct().Sum(other => Distance(coordinates, other, point));
            least += Enumerable.Range(0, 20_000).Select(other => Distance(coordinates, other, point)).Order().Take(Size).Sum();
        }
        Assert.InRange(found / least, 1.0001, 1.05);
    }

    private static double Distance(double[] coordinates, int other, double[] point) =>
        Math.Sqrt(point.Select((value, input) => Math.Pow(value - coordinates[other * point.Length + input], 2)).Sum());

    private static void AssertNearest(double[] coordinates, double[] point, IEnumerable<int> allowed, int[] nearest)
    {
        int[] found = [.. nearest.TakeWhile(other => other != NeighbourhoodBatch.Absent)];
        Assert.Equal(found.Length, found.Intersect(allowed).Count());
        Assert.Equal(
            allowed.Select(other => Distance(coordinates, other, point)).Order().Take(nearest.Length),
            found.Select(other => Distance(coordinates, other, point)),
            (a, b) => Math.Abs(a - b) <= 1e-6 * a);
    }
}
