using SkGpu.Exports;
using SkGpu.Fitting;
using SkGpu.Storage;

namespace SkGpu.Cli.Engine;

/// <summary>The requests that start from data or from a file.</summary>
internal static class ModelOperations
{
    public static object Fit(Request request)
    {
        FitOptions options = request.Need<FitOptions>("options");
        if (request.Get<bool>("joint"))
        {
            JointObservations runs = RunArrays.ReadJoint(request, mayLack: false);
            return Deliver(request, [.. StochasticKriging.FitJoint(runs, options, request.Device, null, request.Cancellation)]);
        }
        return Deliver(request, Array.ConvertAll(DirectionNames.Share(options, RunArrays.Read(request)),
            fit => StochasticKriging.Fit(fit.Data, fit.Options, request.Device, request, request.Cancellation)));
    }

    public static object Update(Request request)
    {
        (ComputeDevice device, CancellationToken cancellation) = (request.Device, request.Cancellation);
        return Deliver(request, request.Get<bool>("joint")
            ? [.. new ModelSet(request.Models).Update(RunArrays.ReadJoint(request, mayLack: true), device, cancellation)]
            : [.. request.Models.Zip(RunArrays.Read(request), (model, more) => model.Update(more, device, cancellation))]);
    }

    public static object Load(Request request)
    {
        string? response = request.Get<string>("response");
        return Deliver(request, KrigingModel.Read(request.Need<string>("path"),
            responses => response is null ? Enumerable.Range(0, responses.Length) : [ModelReader.Choose(responses, response)],
            null, request.Context));
    }

    /// <summary>Builds models again from the file that <see cref="Deliver"/> gave, perhaps in another process.</summary>
    public static object? Restore(Request request)
    {
        request.Made = [.. ModelReader.Read(request.Bytes("file"), request.Context).Select(model => new KrigingModel(model))];
        return null;
    }

    public static object? Save(Request request)
    {
        KrigingModel.SaveAll(request.Need<string>("path"), request.Models);
        return null;
    }

    public static object? Export(Request request)
    {
        request.Warn(ModelExport.Write(request.Need<string>("path"), request.Models, request.Need<double>("level"),
            request.Context.OnHost));
        return null;
    }

    public static object? Sweep(Request request)
    {
        Observations data = RunArrays.Read(request)[0];
        var sweep = new LikelihoodSweep(data, request.Need<FitOptions>("options"), request.Device, request.Cancellation);
        Span<double> theta = request.Numbers("theta");
        sweep.Evaluate(theta, request.Numbers("tau2"), request.Reply.Add("log_likelihood", request.Need<int>("rows")), default,
            request.Device, null, request.Cancellation);
        request.Warn(sweep.Warnings);
        return null;
    }

    /// <summary>Keeps the models, and gives the client their file, so that they outlast this process.</summary>
    public static object Deliver(Request request, KrigingModel[] models)
    {
        using var file = new MemoryStream();
        ModelWriter.Write(file, [.. models.Select(model => ModelDocument.Of(model.Metamodel, request.Context))]);
        file.GetBuffer().AsSpan(0, (int)file.Length).CopyTo((request.Reply.Arrays["file"] = new(file.Length)).Bytes);
        request.Made = models;
        foreach (KrigingModel model in models)
            request.Warn(model.FindWarnings(request.Context), model);
        var set = new ModelSet(models);
        return new
        {
            Inputs = models[0].Metamodel.Runs.InputNames,
            Kinds = models[0].Metamodel.Runs.InputKinds,
            Responses = models.Select(model => model.Data.ResponseName),
            Options = DirectionNames.Gather([.. models.Select(model => (model.Data.ResponseName, model.Options))]),
            Summaries = models.Select(Summary),
            Correlations = set.IsJoint ? new { Surface = set.SurfaceCorrelations(), Noise = set.NoiseCorrelations() } : null,
        };
    }

    private static object Summary(KrigingModel model) => new
    {
        model.Correlation,
        model.Estimation,
        model.Link,
        model.Noise,
        model.Solver,
        model.Theta,
        model.Tau2,
        model.Warps,
        model.Beta,
        model.LogLikelihood,
        model.Splits,
        model.FidelityLevels,
    };
}
