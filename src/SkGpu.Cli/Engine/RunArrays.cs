using SkGpu.Data;

namespace SkGpu.Cli.Engine;

/// <summary>Makes observations of a request's arrays. Points come row after row, and responses one after another.</summary>
internal static class RunArrays
{
    public static Observations[] Read(Request request) =>
        [.. request.Need<string[]>("responses").Select((response, index) => Read(request, response, index))];

    /// <summary>NaN is a response that a run lacks.</summary>
    /// <param name="request">Holds the arrays.</param>
    /// <param name="mayLack">Whether a response with no value at all is left out. Otherwise it is refused.</param>
    public static JointObservations ReadJoint(Request request, bool mayLack)
    {
        string[] names = request.Need<string[]>("responses");
        double[][] points = [.. request.Numbers("points").ToArray().Chunk(request.Need<string[]>("inputs").Length)];
        double[][] values = [.. request.Numbers("y").ToArray().Chunk(points.Length)];
        double[] counts = request.Numbers("replications").ToArray();
        static bool IsEmpty(double[] column) => column.All(double.IsNaN);
        int[] given = [.. Enumerable.Range(0, names.Length).Where(index => !IsEmpty(values[index]))];
        if (given.Length < (mayLack ? 1 : names.Length))
            throw new BadInputException($"The response '{names[Array.FindIndex(values, IsEmpty)]}' has no values.");
        Observations[] data = Array.ConvertAll(given, index => Read(request, names[index], index));
        int[] kept = [.. Enumerable.Range(0, points.Length).Where(row => given.Any(index => !double.IsNaN(values[index][row])))];
        if (kept.Length < points.Length)
        {
            string rows = Tables.Wording.Count(points.Length - kept.Length, "row");
            request.Warn([new(WarningKind.Data, $"Left out {rows} with no value of any response.")]);
        }
        JointRow Row(int row) => new(Array.ConvertAll(points[row], value => value + 0.0),
            Array.ConvertAll(given, index => values[index][row]), counts.Length > 0 ? Count(counts[row]) : 1);
        return new(data, Array.ConvertAll(kept, Row));
    }

    private static Observations Read(Request request, string response, int index)
    {
        string[] inputs = request.Need<string[]>("inputs"), withGradient = request.Get<string[]>("gradient_inputs") ?? [];
        string[] streamNames = request.Get<string[]>("stream_names") ?? [];
        var builder = new ObservationsBuilder(inputs, response, withGradient);
        ReadOnlySpan<double> points = request.Numbers("points"), counts = request.Numbers("replications");
        ReadOnlySpan<double> streams = request.Numbers("streams"), gradients = request.Numbers("gradients");
        int rows = points.Length / inputs.Length;
        ReadOnlySpan<double> Own(string name) =>
            request.Numbers(name) is { IsEmpty: false } all ? all.Slice(index * rows, rows) : [];
        ReadOnlySpan<double> values = Own("y"), variances = Own("variance"), errors = Own("standard_error");
        bool isJoint = request.Get<bool>("joint");
        for (int row = 0; row < rows; row++)
        {
            if (isJoint && double.IsNaN(values[row]))
                continue;
            ReadOnlySpan<double> point = points.Slice(row * inputs.Length, inputs.Length);
            try
            {
                if (!variances.IsEmpty)
                    builder.Add(point, new PointSummary(values[row], variances[row], Count(counts[row])));
                else if (!errors.IsEmpty)
                    builder.AddEstimate(point, values[row], errors[row]);
                else if (!streams.IsEmpty)
                    builder.Add(point, values[row], streamNames[(int)streams[row]]);
                else if (!gradients.IsEmpty)
                    builder.AddWithGradient(point, values[row], gradients.Slice(row * withGradient.Length, withGradient.Length));
                else
                    builder.Add(point, values[row]);
            }
            catch (BadInputException error)
            {
                throw error.About($"Row {row} (from 0)");
            }
        }
        return builder.Build().WithKinds(request.Need<InputKind[]>("kinds"));
    }

    private static int Count(double count) => double.IsInteger(count) && count <= int.MaxValue
        ? (int)count
        : throw new BadInputException($"The number of replications is {count}; it must be a whole number.");
}
