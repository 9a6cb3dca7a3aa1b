using System.Text.Json;
using Microsoft.ML.OnnxRuntime;
using Xunit.Abstractions;

namespace SkGpu.Exports.Tests;

/// <summary>Runs exported models in ONNX Runtime.</summary>
public sealed class OnnxTests(ITestOutputHelper output) : IDisposable
{
    private readonly Tool tool = new();

    [Theory]
    [MemberData(nameof(Cases.Each), MemberType = typeof(Cases))]
    public void The_runtime_predicts_as_the_model_does(string name)
    {
        using InferenceSession session = Export(name);
        double[][] points = Cases.Points(name), results = Run(session, points);
        double largest = 0;
        foreach ((int row, double[] point) in points.Index())
        {
            Prediction expected = Cases.Reference(name).Predict(point);
            Cases.AssertClose(expected.Mean, results[0][row], floor: 1e-2, $"The mean in row {row}");
            Cases.AssertClose(expected.Mse, results[1][row], floor: 1e-4, $"The MSE in row {row}");
            largest = Math.Max(largest, Math.Abs(results[0][row] - expected.Mean) / Math.Max(Math.Abs(expected.Mean), 1e-2));
        }
        output.WriteLine($"Largest error of a mean: {largest:e1}");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(1024)]
    [InlineData(2051)]
    public void It_takes_any_number_of_rows(int count)
    {
        using InferenceSession session = Export("quadratic");
        double[][] points = [.. Enumerable.Range(0, count).Select(row => new[] { (double)row / count, 2 + row % 4 })];
        double[] means = Run(session, points)[0];
        Assert.Equal(count, means.Length);
        foreach ((double[] point, double mean) in points.Zip(means))
            Cases.AssertClose(Cases.Model("quadratic").Predict(point).Mean, mean, floor: 0, "The mean");
    }

    [Fact]
    public void A_point_that_is_not_valid_gives_NaN_and_spoils_no_other()
    {
        (int Input, double Value)[] faults =
        [
            (0, -1), (0, -0.5), (0, 1.5), (0, 6), (0, 1e300), (0, double.NaN), (1, 0), (1, double.PositiveInfinity), (2, 2),
            (3, double.NaN),
        ];
        using InferenceSession session = Export(Cases.Kinds);
        Assert.All(faults, fault =>
        {
            double[] good = [1, 0.5, 0, 7], bad = [.. good];
            bad[fault.Input] = fault.Value;
            double[][] results = Run(session, [bad, good]);
            Assert.All(results, result => Assert.Equal(double.NaN, result[0]));
            Cases.AssertClose(Cases.Model(Cases.Kinds).Predict(good).Mean, results[0][1], floor: 0, "The mean");
        });
    }

    [Fact]
    public void The_metadata_names_the_inputs_and_their_levels()
    {
        using InferenceSession session = Export(Cases.Kinds);
        JsonElement inputs = JsonDocument.Parse(session.ModelMetadata.CustomMetadataMap["inputs"]).RootElement;
        Assert.Equal(["=policy", "rate", "express", "staff"],
            inputs.EnumerateArray().Select(input => input.GetProperty("name").GetString()));
        Assert.Equal(Cases.Levels, inputs[0].GetProperty("levels").EnumerateArray().Select(level => level.GetString()));
        Assert.Equal(["points"], session.InputNames);
        Assert.Equal([-1, 4], session.InputMetadata["points"].Dimensions);
        Assert.Equal(["mean", "mse"], session.OutputNames);
    }

    [Fact]
    public void The_command_exports_every_response_or_one_as_predict_gives_them()
    {
        tool.Write("runs.csv", "x,cost,wait\n" + string.Concat(Enumerable.Range(0, 24).Select(run =>
            FormattableString.Invariant($"{run / 3},{Math.Sin(run / 3) + run % 3 / 9.0},{2 + run / 3 + run % 3 / 5.0}\n"))));
        tool.Run("fit @runs.csv --inputs x --response cost,wait --correlation gaussian -o @model.json");
        Outcome predicted = tool.Run("predict @model.json --grid x=0:9:4");
        tool.Run("export @model.json -o @both.onnx");
        tool.Run("export @model.json --response wait -o @one.onnx");

        using InferenceSession both = new(tool["both.onnx"]), one = new(tool["one.onnx"]);
        double[][] points = [[0], [3], [6], [9]];
        Assert.Equal(["cost_mean", "cost_mse", "wait_mean", "wait_mse"], both.OutputNames);
        foreach ((string column, double[] values) in both.OutputNames.Zip(Run(both, points)))
            Assert.All(predicted.Column(column).Zip(values), pair => Cases.AssertClose(pair.First, pair.Second, 0, column));
        Assert.Equal(["mean", "mse"], one.OutputNames);
        Assert.Equal(Run(both, points)[2..], Run(one, points));
    }

    public void Dispose() => tool.Dispose();

    private static double[][] Run(InferenceSession session, double[][] points)
    {
        long[] shape = [points.Length, session.InputMetadata["points"].Dimensions[1]];
        using OrtValue input = OrtValue.CreateTensorValueFromMemory(points.SelectMany(point => point).ToArray(), shape);
        using var options = new RunOptions();
        using IDisposableReadOnlyCollection<OrtValue> results = session.Run(options, ["points"], [input], session.OutputNames);
        return [.. results.Select(result => result.GetTensorDataAsSpan<double>().ToArray())];
    }

    private static InferenceSession Export(string name)
    {
        using var options = new SessionOptions { IntraOpNumThreads = 1 };
        return new(Cases.Exported(name, ".onnx"), options);
    }
}
