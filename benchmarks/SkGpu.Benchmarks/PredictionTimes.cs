using System.Runtime.InteropServices;

namespace SkGpu.Benchmarks;

/// <summary>The library's side of benchmarks/from_python.py.</summary>
internal static class PredictionTimes
{
    /// <summary>Prints the seconds for the means alone, and then with the MSE. The points' file holds bare doubles.</summary>
    public static void Print(string modelPath, string pointsPath)
    {
        var model = KrigingModel.Load(modelPath);
        double[] points = MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(pointsPath)).ToArray();
        double[] mean = new double[points.Length / model.Data.InputCount], mse = new double[mean.Length];
        Console.WriteLine(FormattableString.Invariant(
            $"{Timing.Best(() => model.Predict(points, mean))} {Timing.Best(() => model.Predict(points, mean, mse))}"));
    }
}
