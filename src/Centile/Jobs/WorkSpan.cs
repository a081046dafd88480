namespace Centile.Jobs;

/// <summary>Work of one kind that is under way. Disposing of it counts what is left as done.</summary>
/// <param name="meter">Null where nothing is counted.</param>
/// <param name="kind">What its time is charged to.</param>
/// <param name="units">Its size, or zero where that is not known ahead.</param>
/// <param name="stage">What it is reported as; null for the stage that it is part of.</param>
internal sealed class WorkSpan(WorkMeter? meter, WorkKind kind, double units, string? stage) : IDisposable
{
    public static WorkSpan None { get; } = new(null, WorkKind.Other, 0, null);

    public WorkKind Kind => kind;

    public string? Stage => stage;

    public double UnitsLeft => Math.Max(0, units - UnitsDone);

    public double Fraction => units > 0 ? Math.Min(1, UnitsDone / units) : 0;

    /// <summary>Only the meter changes this.</summary>
    public double UnitsDone { get; set; }

    /// <summary>Counts a share of its size as done. Any thread may.</summary>
    public void Advance(double share) => Count(share * units);

    public void Count(double doneUnits) => meter?.Count(this, doneUnits, isMeasured: true);

    /// <summary>For a share that was found in a checkpoint, and so says nothing of the speed.</summary>
    public void Skip(double share) => meter?.Count(this, share * units, isMeasured: false);

    public void Dispose() => meter?.End(this);
}
