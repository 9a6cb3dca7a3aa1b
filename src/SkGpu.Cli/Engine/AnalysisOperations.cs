namespace SkGpu.Cli.Engine;

/// <summary>The requests that ask a question of a fitted model. Each result is the library's own.</summary>
internal static class AnalysisOperations
{
    public static object LeaveOneOut(Request request)
    {
        ValidationResult result = request.Model.LeaveOneOut();
        request.Warn(result.Warnings);
        return result.Kriging;
    }

    public static object Optimize(Request request)
    {
        Optimum best = new ModelSet(request.Models).Optimize(request.Model.Data.ResponseName,
            request.Need<OptimizeOptions>("options"), request.Device, null, request.Cancellation);
        request.Warn(best.Warnings);
        return best;
    }

    public static object TradeOff(Request request)
    {
        TradeOff front = new ModelSet(request.Models).TradeOff(request.Need<Goal[]>("goals"),
            request.Need<TradeOffOptions>("options"), request.Device, null, request.Cancellation);
        request.Warn(front.Warnings);
        return front.Points;
    }

    /// <summary>The draws go as an array, and only their outputs.</summary>
    public static object Propagate(Request request)
    {
        PropagationResult result =
            request.Model.Propagate(request.Need<PropagationOptions>("options"), request.Device, null, request.Cancellation);
        request.Warn(result.Warnings);
        result.Draws.Select(draw => draw.Output).ToArray().CopyTo(request.Reply.Add("draws", result.Draws.Count));
        return new
        {
            result.Mean,
            result.StandardDeviation,
            result.Quantiles,
            result.Probabilities,
            result.InputVariance,
            result.NoiseVariance,
            result.ModelVariance,
        };
    }

    public static object Sensitivity(Request request)
    {
        SensitivityResult result =
            request.Model.Sensitivity(request.Need<SensitivityOptions>("options"), request.Device, null, request.Cancellation);
        request.Warn(result.Warnings);
        return result;
    }
}
