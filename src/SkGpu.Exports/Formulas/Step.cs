namespace SkGpu.Exports.Formulas;

/// <summary>What a <see cref="Step"/> does. The arithmetic works element by element, and repeats a single number.</summary>
internal enum Operation
{
    /// <summary>A constant.</summary>
    Number,

    /// <summary>A constant matrix. With one row it is also a vector.</summary>
    Table,

    /// <summary>One of the point's inputs, which the writer has checked.</summary>
    Input,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Abs,
    Sqrt,
    Exp,
    Log,

    /// <summary>Of a, b, then and otherwise.</summary>
    IfLess,

    /// <summary>Of a level's index and a table: that level's row.</summary>
    Row,

    /// <summary>Of a vector and a table of one row.</summary>
    Dot,

    /// <summary>Of a vector v and a square table M: the sum of the squares of vM.</summary>
    SquaredNorm,

    /// <summary>Of a vector v, a column of rates and a row of weights: Σ weight·exp(rate·v), for each element.</summary>
    ExponentialSum,
}

/// <summary>
/// One node of the calculation for one point: a number, or a vector with an element for each observation. Every format is written
/// from these. A step that is used twice is the same object.
/// </summary>
internal sealed class Step(Operation operation, int width, params Step[] operands)
{
    public Operation Operation => operation;

    public Step[] Operands => operands;

    /// <summary>1 for a number.</summary>
    public int Width => width;

    /// <summary>A constant's value, or a table's, row after row.</summary>
    public double[] Numbers { get; init; } = [];

    /// <summary>Which input.</summary>
    public int Index { get; init; }

    /// <summary>What it is, for someone who reads the result.</summary>
    public string? Name { get; init; }

    /// <summary>Where this step only keeps a vector from underflow or overflow: the same without that care.</summary>
    public Step? Unguarded { get; init; }

    public bool IsVector => width > 1;

    public int Rows => Numbers.Length / width;

    /// <summary>All that some results need, each after its operands.</summary>
    public static List<Step> InOrder(IEnumerable<Step> results)
    {
        List<Step> order = [];
        HashSet<Step> seen = [];
        Stack<(Step Step, bool IsReady)> pending = new(results.Reverse().Select(result => (result, false)));
        while (pending.TryPop(out (Step Step, bool IsReady) next))
        {
            if (next.IsReady)
            {
                order.Add(next.Step);
            }
            else if (seen.Add(next.Step))
            {
                pending.Push((next.Step, true));
                foreach (Step operand in next.Step.Operands.Reverse())
                    pending.Push((operand, false));
            }
        }
        return order;
    }

    public bool Is(double value) => operation == Operation.Number && Numbers[0] == value;
}
