using System.Text.RegularExpressions;

namespace SkGpu.Cli;

/// <summary>Puts each kind of failure into one message and an exit status.</summary>
internal static partial class Failures
{
    private const string TraceVariable = "SKGPU_TRACE";

    public static (string Message, int Status) Describe(Exception error)
    {
        error = Cause(error);
        string message = error switch
        {
            BadInputException or DeviceException or IOException or UnauthorizedAccessException => Plain(error.Message),
            OutOfMemoryException => "the job ran out of memory. Use fewer points, or fewer threads.",
            _ => $"SkGpu has met a fault of its own: {Plain(error.Message).TrimEnd('.')}. " +
                $"For a bug report, run it again with {TraceVariable}=1.",
        };
        if (Environment.GetEnvironmentVariable(TraceVariable) == "1")
            message += $"\n{error}";
        return (message, error is BadInputException ? CommandLine.BadInput : CommandLine.Failure);
    }

    /// <summary>Without the wrappers of threads and static constructors.</summary>
    public static Exception Cause(Exception error) =>
        error is AggregateException or TypeInitializationException && error.InnerException is { } inner ? Cause(inner) : error;

    /// <summary>A message may pass on that of a library, which speaks to programmers.</summary>
    private static string Plain(string message) => TypeName().Replace(ParameterName().Replace(message, ""), "another kind");

    [GeneratedRegex(@" \(Parameter '\w+'\)")]
    private static partial Regex ParameterName();

    [GeneratedRegex(@"(?<=type )'?(System|SkGpu|Parquet|ILGPU|MathNet)(\.[A-Z]\w*)+(`\d+)?(\[[\w.,\[\]]*\])?'?")]
    private static partial Regex TypeName();
}
