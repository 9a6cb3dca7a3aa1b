using SkGpu.Kernels;

namespace SkGpu.Structure;

internal enum ParameterKind { Variance, NoiseScale, Shape, Scale, Bend }

/// <summary>One covariance parameter. Scales and bends belong to an input.</summary>
internal readonly record struct Parameter(ParameterKind Kind, int Input = 0)
{
    public static Parameter Variance => new(ParameterKind.Variance);

    public static Parameter NoiseScale => new(ParameterKind.NoiseScale);

    public static Parameter Shape => new(ParameterKind.Shape);

    public static Parameter Scale(int input) => new(ParameterKind.Scale, input);

    public static Parameter Bend(int input) => new(ParameterKind.Bend, input);
}

/// <summary>
/// A number for each parameter of a scaled problem, by name: its value, or a derivative by it. It wraps the row that the backend
/// reads, and is the one place in the library that knows that row's order.
/// </summary>
internal readonly struct ParameterRow(double[] values)
{
    public double[] Values => values;

    public int Inputs => (values.Length - Parameters.Count(0)) / 2;

    /// <summary>τ².</summary>
    public ref double Variance => ref values[Parameters.Variance];

    /// <summary>The factor on the noise covariance N.</summary>
    public ref double NoiseScale => ref values[Parameters.NoiseScale];

    public ref double Shape => ref values[Parameters.Shape];

    /// <summary>ρ in A = Σ/τ² = R + ρN.</summary>
    public double NoiseRatio => Parameters.NoiseRatio(values);

    public double[] Scales => values[Parameters.Scale(0)..Parameters.Scale(Inputs)];

    public double[] Bends => values[Parameters.Bend(0, Inputs)..];

    public ref double this[Parameter parameter] => ref values[IndexOf(parameter)];

    /// <summary>A τ² and a noise scale of 1, and zeros elsewhere.</summary>
    public static ParameterRow Create(int inputs)
    {
        var row = new ParameterRow(new double[Parameters.Count(inputs)]);
        row.Variance = 1;
        row.NoiseScale = 1;
        return row;
    }

    public ref double Scale(int input) => ref values[Parameters.Scale(input)];

    public ref double Bend(int input) => ref values[Parameters.Bend(input, Inputs)];

    public int IndexOf(Parameter parameter) => parameter.Kind switch
    {
        ParameterKind.Variance => Parameters.Variance,
        ParameterKind.NoiseScale => Parameters.NoiseScale,
        ParameterKind.Shape => Parameters.Shape,
        ParameterKind.Scale => Parameters.Scale(parameter.Input),
        _ => Parameters.Bend(parameter.Input, Inputs),
    };

    public ParameterRow Copy() => new([.. values]);

    public ParameterRow With(Parameter parameter, double value)
    {
        ParameterRow changed = Copy();
        changed[parameter] = value;
        return changed;
    }
}
