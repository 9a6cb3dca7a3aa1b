using System.Text.Json;

namespace SkGpu.Cli.Engine;

/// <summary>The requests that choose where to simulate.</summary>
internal static class StudyOperations
{
    public static object Design(Request request) => SkGpu.Design.Create(request.Need<InputRange[]>("region"),
        request.Need<int>("points"), request.Need<DesignOptions>("options"), request.Cancellation);

    public static object Next(Request request)
    {
        KrigingModel[] objectiveFirst = [.. request.Models.OrderBy(model => model != request.Model)];
        Proposal proposal =
            new ModelSet(objectiveFirst).Next(request.Need<NextOptions>("options"), request.Device, null, request.Cancellation);
        request.Warn(proposal.Warnings);
        return proposal.Points;
    }

    /// <summary>Each run is a question to the client. Nothing can stop a function there, so no run has a time limit.</summary>
    public static object Study(Request request)
    {
        double[] Simulate(double[] inputs, int seed, CancellationToken cancellation)
        {
            JsonElement answer = request.Ask(new { inputs, seed }, cancellation);
            if (!answer.TryGetProperty("outputs", out JsonElement outputs))
                throw new InvalidOperationException(OptionJson.Field<string>(answer, "failure"));

            // JSON has no NaN, so a response that was left out is null.
            return [.. outputs.EnumerateArray()
                .Select(each => each.ValueKind == JsonValueKind.Null ? double.NaN : each.GetDouble())];
        }

        StudyOptions options = request.Need<StudyOptions>("options") with { Timeout = TimeSpan.MaxValue };
        StudyResult result = SkGpu.Study.RunVector(Simulate, options, request.Device, null, request.Cancellation);
        request.Warn([.. result.Warnings, .. result.Answer?.Warnings ?? [], .. result.TradeOff?.Warnings ?? []]);
        return new
        {
            Study = result,
            Fitted = result.Model is null ? null : ModelOperations.Deliver(request, [.. result.Models]),
        };
    }
}
