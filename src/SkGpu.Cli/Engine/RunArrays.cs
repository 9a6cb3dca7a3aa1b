namespace SkGpu.Cli.Engine;

/// <summary>Makes observations of a request's arrays. Points come row after row, and responses one after another.</summary>
internal static class RunArrays
{
    public static Observations[] Read(Request request) =>
        [.. request.Need<string[]>("responses").Select((response, index) => Read(request, response, index))];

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
        for (int row = 0; row < rows; row++)
        {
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
