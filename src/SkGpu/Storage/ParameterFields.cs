using System.Text.Json;
using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>The fields of a covariance's parameters, in a model or in one of its members.</summary>
internal static class ParameterFields
{
    public static void Write(Utf8JsonWriter json, Hyperparameters parameters)
    {
        json.WriteString("correlation", Names.Of(parameters.Covariance.Name));
        json.WriteNumbers("theta", parameters.Theta);
        json.WriteNumber("tau2", parameters.Tau2);
        json.WriteOptional("shape", parameters.Shape);
        json.WriteNumbers("warps", parameters.Bends);
    }

    public static Hyperparameters Read(JsonField model, int inputs)
    {
        Correlation correlation = model["correlation"].Choice<Correlation>();
        if (correlation == Correlation.Auto)
            throw model["correlation"].Wrong("should name a family");
        var covariance = Covariance.Of(correlation);
        double[] theta = model["theta"].Items(value => value.Positive(), inputs);
        double tau2 = model["tau2"].Positive();
        double? shape = covariance.HasShape ? model["shape"].Positive() : null;
        OptionChecks.CheckShape(covariance, shape ?? 0);
        return new(covariance, theta, tau2, shape, model.Optional("warps")?.Numbers(inputs, Hyperparameters.LargestBend));
    }
}
