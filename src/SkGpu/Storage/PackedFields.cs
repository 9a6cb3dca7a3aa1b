using System.Text.Json;
using SkGpu.Data;
using SkGpu.Kernels;
using SkGpu.Solvers;

namespace SkGpu.Storage;

/// <summary>What only a large Vecchia model has: its design points as <c>data.packed</c>, and its <c>solutions</c>.</summary>
internal static class PackedFields
{
    public static void WritePoints(Utf8JsonWriter json, Observations data, int[] kept)
    {
        json.WritePacked("x", data.Coordinates());
        json.WritePacked("mean", Array.ConvertAll(data.Points, point => point.Summary.Mean));
        json.WritePacked("variance", Array.ConvertAll(data.Points, point => point.Summary.SampleVariance));
        json.WritePacked("n", Array.ConvertAll(data.Points, point => point.Summary.Replications));
        int[] replicated = Array.FindAll(kept, point => data.Points[point].Values is { Length: > 1 });
        json.WritePacked("withValues", replicated);
        json.WritePacked("values", replicated.SelectMany(point => data.Points[point].Values!).ToArray());
    }

    public static PointRuns[] ReadPoints(JsonField packed, int inputs, bool isEstimate)
    {
        double[] means = packed["mean"].Numbers(null, ModelReader.LargestValue);
        int count = means.Length > 0 ? means.Length : throw packed["mean"].Wrong("is empty");
        double[] coordinates = packed["x"].Numbers((long)count * inputs, ModelReader.LargestValue);
        double[] variances = packed["variance"].Numbers(count, 0, ModelReader.LargestVariance);
        int[] replications = packed["n"].PackedIntegers(count, 1, isEstimate ? 1 : int.MaxValue);
        var points = new PointRuns[count];
        for (int point = 0; point < count; point++)
        {
            double[] own = coordinates[(point * inputs)..((point + 1) * inputs)];
            if (point > 0 && InputsComparer.Instance.Compare(points[point - 1].Inputs, own) >= 0)
                throw packed["x"].Wrong($"is out of order at point {point}");
            bool isOneRun = replications[point] == 1 && !isEstimate;
            points[point] = new(own, new(means[point], variances[point], replications[point]), isOneRun ? [means[point]] : null);
        }
        if (packed.Optional("withValues")?.PackedIntegers(null, 0, count - 1) is not { } replicated)
            return points;

        double[] values = packed["values"].Numbers(replicated.Sum(point => (long)replications[point]), ModelReader.LargestValue);
        int taken = 0;
        foreach (int point in replicated)
        {
            points[point] = points[point] with { Values = values[taken..(taken + replications[point])] };
            taken += replications[point];
        }
        return points;
    }

    public static void WriteSolution(Utf8JsonWriter json, AnchorSolution solution)
    {
        json.WriteNumber("logDeterminant", solution.Terms.LogDeterminant);
        json.WriteNumber("quadraticForm", solution.Terms.QuadraticForm);
        json.WriteNumber("trendLogDeterminant", solution.Terms.TrendLogDeterminant);
        json.WriteNumber("jitter", solution.Terms.Jitter);
        json.WritePacked("order", solution.Points);
        json.WritePacked("estimates", solution.Estimates);
        json.WritePacked("weights", solution.Weights);
        json.WritePacked("residuals", solution.Residuals);
        if (solution.Covariance.Length == 0)
            return;
        int unknowns = solution.Estimates.Length;
        var triangle = new double[Triangle(unknowns)];
        for (int row = 0; row < unknowns; row++)
            Array.Copy(solution.Covariance, row * unknowns, triangle, Triangle(row), row + 1);
        json.WritePacked("covariance", triangle);
    }

    public static AnchorSolution ReadSolution(JsonField solution, int count, bool meanOnly)
    {
        var terms = new LikelihoodTerms(solution["logDeterminant"].Number(), solution["quadraticForm"].Number(),
            solution["trendLogDeterminant"].Number(), solution["jitter"].Number(0, Jitter.Largest));
        int[] order = solution["order"].PackedIntegers(count, 0, count - 1);
        var seen = new bool[count];
        foreach (int point in order)
            seen[point] = seen[point] ? throw solution["order"].Wrong("repeats a point") : true;
        double[] estimates = solution["estimates"].Numbers(), residuals = solution["residuals"].Numbers();
        if (residuals.Length >= count)
            throw solution["residuals"].Wrong("leaves no point to be an anchor");
        return new(terms, order, estimates, meanOnly ? [] : ReadSymmetric(solution["covariance"], estimates.Length),
            solution["weights"].Numbers(estimates.Length), residuals);
    }

    private static long Triangle(long rows) => rows * (rows + 1) / 2;

    private static double[] ReadSymmetric(JsonField field, int order)
    {
        double[] triangle = field.Numbers(Triangle(order)), matrix = new double[order * order];
        for (int row = 0, at = 0; row < order; row++)
        {
            for (int column = 0; column <= row; column++)
                matrix[row * order + column] = matrix[column * order + row] = triangle[at++];
        }
        return matrix;
    }
}
