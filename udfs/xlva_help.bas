Attribute VB_Name = "xlva_help"
' Tells the function wizard about the VA_ functions. Generated from their declarations.
Option Explicit
Option Private Module

Public Sub XlvaDescribeFunctions()
    Dim wasAddin As Boolean, wasSaved As Boolean, wasUpdating As Boolean
    ' The functions work without their help, so no failure here is worth a dialog.
    On Error Resume Next
    wasAddin = ThisWorkbook.IsAddin
    wasSaved = ThisWorkbook.Saved
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ' MacroOptions refuses a hidden workbook, which an add-in is.
    ThisWorkbook.IsAddin = False
    Describe_VA_BACKTEST
    Describe_VA_BS
    Describe_VA_CALL
    Describe_VA_CEV
    Describe_VA_CHECK
    Describe_VA_DECREMENTS
    Describe_VA_EXIT_TIME
    Describe_VA_FIT_BS
    Describe_VA_FIT_CEV
    Describe_VA_FIT_CURVE
    Describe_VA_FIT_GOMPERTZ
    Describe_VA_FIT_HW
    Describe_VA_FIT_IMPROVEMENT
    Describe_VA_FIT_MMM
    Describe_VA_FIT_RHO
    Describe_VA_FIT_VOL
    Describe_VA_FUNDS
    Describe_VA_GAME_OPTION
    Describe_VA_GLWB
    Describe_VA_GMAB
    Describe_VA_GMDB
    Describe_VA_GMIB
    Describe_VA_GMWB
    Describe_VA_GREEKS
    Describe_VA_HEDGE
    Describe_VA_HWBS
    Describe_VA_HWMMM
    Describe_VA_INDIFFERENCE
    Describe_VA_JUMP
    Describe_VA_MMM
    Describe_VA_PORTFOLIO
    Describe_VA_PRICE
    Describe_VA_PUT
    Describe_VA_QUANTILE_HEDGE
    Describe_VA_ROLL
    Describe_VA_STRESS
    Describe_VA_SURVIVAL
    Describe_VA_SWAPTION
    Describe_VA_TABLE
    Describe_VA_TAIL
    Describe_VA_TREE
    Describe_VA_VERSION
    Describe_VA_ZCB
    ThisWorkbook.IsAddin = wasAddin
    ThisWorkbook.Saved = wasSaved
    Application.ScreenUpdating = wasUpdating
End Sub

Private Function MacroName(ByVal functionName As String) As String
    MacroName = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
End Function

Private Sub Describe_VA_BACKTEST()
    Dim help(1 To 11) As String
    help(1) = "Dates and index levels, in either order and at any spacing, with any " & _
        "columns headed Dividend and Rate. A cell over them may hold settings, " & _
        "such as ""dates=dmy""."
    help(2) = "The contract opens on the history's first date from this one."
    help(3) = "The single premium, the bond's face value, or the holding that the put " & _
        "protects."
    help(4) = "Years from the start."
    help(5) = "The model that prices and hedges: MMM (default) or BS, fitted to the " & _
        "history up to the start, or a market's settings."
    help(6) = "The insurer's fee a year, taken from the account. Default 0."
    help(7) = "The share kept of whatever is drawn above the contractual amount. " & _
        "Default 0."
    help(8) = "The withdrawals that the insurer prices: static, optimal, none or a " & _
        "range of amounts. Default: the holder's kind, or else static."
    help(9) = "How the holder draws: static, none, or optimally under MMM, BS or a " & _
        "market's settings. Default: as priced."
    help(10) = "Further settings, such as ""contract=bond"", ""contract=put; strike=90"" or " & _
        """method=trend; rebalance=4; hedged=expected; frequency=2; rate=3%""."
    help(11) = "table (default), all, chart, price, value, reserve, surplus, " & _
        "lowest_surplus, paid or years."
    Application.MacroOptions Macro:=MacroName("VA_BACKTEST"), Category:="Variable annuities", _
        Description:="Delta-hedges a GMWB, a zero-coupon bond or a put along the history of " & _
        "an index.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_BS()
    Dim help(1 To 4) As String
    help(1) = "Volatility: one number, or a range of terms and volatilities that each " & _
        "hold up to theirs."
    help(2) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(3) = "The index's real-world return a year, for actuarial pricing."
    help(4) = "risk_neutral (default), or actuarial for the expected loss under the " & "drift."
    Application.MacroOptions Macro:=MacroName("VA_BS"), Category:="Variable annuities", _
        Description:="The Black-Scholes market, as settings text for any market argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_CALL()
    Dim help(1 To 5) As String
    help(1) = "The index today."
    help(2) = "The strike."
    help(3) = "Years from the valuation date, up to 200."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "value (default), delta, gamma or implied_vol."
    Application.MacroOptions Macro:=MacroName("VA_CALL"), Category:="Variable annuities", _
        Description:="The price of a European call on the index.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_CEV()
    Dim help(1 To 5) As String
    help(1) = "The index's volatility today."
    help(2) = "From -1 to 0.95. Volatility moves as the index to the power exponent - " & "1."
    help(3) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(4) = "A net growth rate: volatility then follows the discounted index over " & _
        "exp(eta t). Blank or 0: it follows the index itself."
    help(5) = "fair (default) or risk_neutral."
    Application.MacroOptions Macro:=MacroName("VA_CEV"), Category:="Variable annuities", _
        Description:="The modified constant elasticity of variance model, as settings text " & _
        "for any market argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_CHECK()
    Dim help(1 To 2) As String
    help(1) = "The function to try, such as ""VA_GMDB"", or the text of a whole formula."
    help(2) = "That function's arguments, in order."
    Application.MacroOptions Macro:=MacroName("VA_CHECK"), Category:="Variable annuities", _
        Description:="Gives ""OK"", the reason why that call is an error, or ""Caution: ..."" " & _
        "where it gives a figure that is probably not the one meant.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_DECREMENTS()
    Dim help(1 To 10) As String
    help(1) = "The single premium."
    help(2) = "Age at the valuation date. It may be fractional."
    help(3) = "Years from the valuation date, up to 200."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "A row for each cause: its name, its rates (a mortality in one cell, or " & _
        "an annual probability) and its benefit, such as ""rollup=2%"", " & _
        """guarantee=ratchet"", ""account"" or ""none"". A row named maturity pays " & _
        "those who stay."
    help(6) = "Ages, and a column of q under the name of each cause whose rates are " & "blank."
    help(7) = "The insurer's fee a year, taken from the account. Default 0."
    help(8) = "The number of like, independent lives in the group. Default 1."
    help(9) = "Further terms, such as ""claim=guarantee; account=82000; elapsed=3""."
    help(10) = "value (default), index, cash, risk, superhedge, all or legs."
    Application.MacroOptions Macro:=MacroName("VA_DECREMENTS"), Category:="Variable annuities", _
        Description:="The value and risk-minimising hedge of a contract that ends on the " & _
        "first of several causes, such as death and invalidity, each with its " & _
        "own benefit.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_EXIT_TIME()
    Dim help(1 To 2) As String
    help(1) = "How far from its start, up or down, in whole steps."
    help(2) = "The step at which it first gets there."
    Application.MacroOptions Macro:=MacroName("VA_EXIT_TIME"), Category:="Variable annuities", _
        Description:="The chance that a fair random walk of unit steps first reaches the " & _
        "distance at that step.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_BS()
    Dim help(1 To 3) As String
    help(1) = "Dates and index levels, in either order and at any spacing, with any " & _
        "columns headed Dividend and Rate. A cell over them may hold settings, " & _
        "such as ""dates=dmy""."
    help(2) = "The fitted market's rate. It also discounts the levels, unless they " & _
        "have a Rate column or are headed ""Discounted index"". Default: the last " & _
        "in that column, or 0."
    help(3) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_BS"), Category:="Variable annuities", _
        Description:="Fits Black-Scholes's vol and drift to the history of an index, by " & _
        "maximum likelihood.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_CEV()
    Dim help(1 To 3) As String
    help(1) = "Dates and index levels, in either order and at any spacing, with any " & _
        "columns headed Dividend and Rate. A cell over them may hold settings, " & _
        "such as ""dates=dmy""."
    help(2) = "The fitted market's rate. It also discounts the levels, unless they " & _
        "have a Rate column or are headed ""Discounted index"". Default: the last " & _
        "in that column, or 0."
    help(3) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_CEV"), Category:="Variable annuities", _
        Description:="Fits the CEV model's exponent, eta and vol to the history of an index, " & _
        "by maximum likelihood.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_CURVE()
    Dim help(1 To 4) As String
    help(1) = "Terms such as 6M or 10, beside deposit rates, swap rates or par yields. " & _
        "A third column may say deposit or swap."
    help(2) = "A rate, zero rates, a market, or another fit's settings. This fit's " & _
        "settings join them."
    help(3) = "Such as ""frequency=2; unit=percent"". Default: annual coupons."
    help(4) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_CURVE"), Category:="Variable annuities", _
        Description:="Finds the zero rates that match deposits and swaps, or par yields, " & "exactly.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_GOMPERTZ()
    Dim help(1 To 4) As String
    help(1) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(2) = "The first age to use. Default 40, or the table's first."
    help(3) = "The last age to use. Default 95, or the table's last."
    help(4) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_GOMPERTZ"), Category:="Variable annuities", _
        Description:="Fits Gompertz's modal age m and dispersion b to a mortality table.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_HW()
    Dim help(1 To 4) As String
    help(1) = "Columns Expiry, Tenor and one of Black vol, Normal vol and Price, with " & _
        "any Strike and Kind; or a matrix with expiries down and tenors across."
    help(2) = "A rate, zero rates, a market, or another fit's settings. This fit's " & _
        "settings join them."
    help(3) = "Such as ""quoted=black; shift=2%"", ""quoted=normal; unit=bp"", or ""a=0.03"" " & _
        "to hold a."
    help(4) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_HW"), Category:="Variable annuities", _
        Description:="Fits Hull-White's a and sigma_r to European swaptions, on the market's " & _
        "rate.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_IMPROVEMENT()
    Dim help(1 To 6) As String
    help(1) = "Years beside the ratio of mortality to the first year's, or a table of " & _
        "q by age and year."
    help(2) = "Today's Gompertz law, or a table to fit one to. Default: the table's " & _
        "last year."
    help(3) = "The first age to use. Default 40, or the table's first."
    help(4) = "The last age to use. Default 95, or the table's last."
    help(5) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    help(6) = "Such as ""k=0.5"" or ""gamma=1.5%"", to hold that parameter."
    Application.MacroOptions Macro:=MacroName("VA_FIT_IMPROVEMENT"), Category:="Variable annuities", _
        Description:="Fits k, gamma and sigma of random mortality improvement, by maximum " & _
        "likelihood.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_MMM()
    Dim help(1 To 4) As String
    help(1) = "Dates and index levels, in either order and at any spacing, with any " & _
        "columns headed Dividend and Rate. A cell over them may hold settings, " & _
        "such as ""dates=dmy""."
    help(2) = "The fitted market's rate. It also discounts the levels, unless they " & _
        "have a Rate column or are headed ""Discounted index"". Default: the last " & _
        "in that column, or 0."
    help(3) = "variation (default), trend or likelihood."
    help(4) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_MMM"), Category:="Variable annuities", _
        Description:="Fits the minimal market model's eta and y0 to the history of an index.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_RHO()
    Dim help(1 To 3) As String
    help(1) = "Dates and index levels, in either order and at any spacing, with any " & _
        "columns headed Dividend and Rate. A cell over them may hold settings, " & _
        "such as ""dates=dmy""."
    help(2) = "A rate, zero rates, a market, or another fit's settings. This fit's " & _
        "settings join them."
    help(3) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_RHO"), Category:="Variable annuities", _
        Description:="The correlation of the index's log returns with changes in the short " & "rate.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FIT_VOL()
    Dim help(1 To 4) As String
    help(1) = "Terms, beside the implied volatilities of options on the index."
    help(2) = "A rate, zero rates, a market, or another fit's settings. This fit's " & _
        "settings join them."
    help(3) = """unit=percent"" or ""unit=decimal"", if that is not clear."
    help(4) = "all (default), settings, fitted, chart, status, or one figure by its " & _
        "name. Add _error to a parameter's name for its standard error."
    Application.MacroOptions Macro:=MacroName("VA_FIT_VOL"), Category:="Variable annuities", _
        Description:="Finds the piecewise volatility of the index that matches implied " & _
        "volatilities exactly.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_FUNDS()
    Dim help(1 To 3) As String
    help(1) = "A row for each index: its name, its volatility, and its correlation " & _
        "with each."
    help(2) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(3) = "A row for each fund, with its weight in each index. Default: a fund for " & _
        "each index."
    Application.MacroOptions Macro:=MacroName("VA_FUNDS"), Category:="Variable annuities", _
        Description:="Several correlated lognormal funds, as settings text for any market " & _
        "argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GAME_OPTION()
    Dim help(1 To 5) As String
    help(1) = "Settings such as ""spot=100; up=1.1; down=0.8; steps=3"", or a range of " & _
        "the index's levels with a column for each date."
    help(2) = "What cash earns in one step: at 5%, 100 grows to 105."
    help(3) = "The strike."
    help(4) = "The money that the seller adds to the payoff on cancelling."
    help(5) = "put (default) or call."
    Application.MacroOptions Macro:=MacroName("VA_GAME_OPTION"), Category:="Variable annuities", _
        Description:="The price, on a binomial tree, of an American option that its seller " & _
        "may cancel at any date by paying the payoff and a penalty.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GLWB()
    Dim help(1 To 10) As String
    help(1) = "The single premium."
    help(2) = "Age at the valuation date. It may be fractional."
    help(3) = "Years left at the valuation date, or ""life""."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(6) = "Growth of the guarantee a year. Default 0: return of premium."
    help(7) = "The insurer's fee a year, taken from the account. Default 0."
    help(8) = "The annual probability of surrender, or a range by policy year whose " & _
        "last rate continues. Default 0."
    help(9) = "Further terms, as text such as ""guarantee=ratchet; account=82000; " & _
        "elapsed=3; surrender_charges=7% 6% 5%; behaviour=dynamic"", or as a " & _
        "range of names and values."
    help(10) = "value (default), death, surrender, maturity, contract, guarantee, fees, " & _
        "charges, net, fair_fee, error, all, cashflows, or another output of " & _
        "VA_PRICE."
    Application.MacroOptions Macro:=MacroName("VA_GLWB"), Category:="Variable annuities", _
        Description:="The value of a guaranteed lifetime withdrawal benefit: a share of the " & _
        "base each year for life, even once the account is empty.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GMAB()
    Dim help(1 To 10) As String
    help(1) = "The single premium."
    help(2) = "Age at the valuation date. It may be fractional."
    help(3) = "Years left at the valuation date, or ""life""."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(6) = "Growth of the guarantee a year. Default 0: return of premium."
    help(7) = "The insurer's fee a year, taken from the account. Default 0."
    help(8) = "The annual probability of surrender, or a range by policy year whose " & _
        "last rate continues. Default 0."
    help(9) = "Further terms, as text such as ""guarantee=ratchet; account=82000; " & _
        "elapsed=3; surrender_charges=7% 6% 5%; behaviour=dynamic"", or as a " & _
        "range of names and values."
    help(10) = "value (default), death, surrender, maturity, contract, guarantee, fees, " & _
        "charges, net, fair_fee, error, all, cashflows, or another output of " & _
        "VA_PRICE."
    Application.MacroOptions Macro:=MacroName("VA_GMAB"), Category:="Variable annuities", _
        Description:="The value of a guaranteed minimum accumulation benefit: at the end of " & _
        "the term, the greater of the account and the guarantee.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GMDB()
    Dim help(1 To 10) As String
    help(1) = "The single premium."
    help(2) = "Age at the valuation date. It may be fractional."
    help(3) = "Years left at the valuation date, or ""life""."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(6) = "Growth of the guarantee a year. Default 0: return of premium."
    help(7) = "The insurer's fee a year, taken from the account. Default 0."
    help(8) = "The annual probability of surrender, or a range by policy year whose " & _
        "last rate continues. Default 0."
    help(9) = "Further terms, as text such as ""guarantee=ratchet; account=82000; " & _
        "elapsed=3; surrender_charges=7% 6% 5%; behaviour=dynamic"", or as a " & _
        "range of names and values."
    help(10) = "value (default), death, surrender, maturity, contract, guarantee, fees, " & _
        "charges, net, fair_fee, error, all, cashflows, or another output of " & _
        "VA_PRICE."
    Application.MacroOptions Macro:=MacroName("VA_GMDB"), Category:="Variable annuities", _
        Description:="The value of a guaranteed minimum death benefit: on death, the greater " & _
        "of the account and the guarantee.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GMIB()
    Dim help(1 To 10) As String
    help(1) = "The single premium."
    help(2) = "Age at the valuation date. It may be fractional."
    help(3) = "Years left at the valuation date, or ""life""."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(6) = "Growth of the guarantee a year. Default 0: return of premium."
    help(7) = "The insurer's fee a year, taken from the account. Default 0."
    help(8) = "The annual probability of surrender, or a range by policy year whose " & _
        "last rate continues. Default 0."
    help(9) = "Further terms, as text such as ""guarantee=ratchet; account=82000; " & _
        "elapsed=3; surrender_charges=7% 6% 5%; behaviour=dynamic"", or as a " & _
        "range of names and values."
    help(10) = "value (default), death, surrender, maturity, contract, guarantee, fees, " & _
        "charges, net, fair_fee, error, all, cashflows, or another output of " & _
        "VA_PRICE."
    Application.MacroOptions Macro:=MacroName("VA_GMIB"), Category:="Variable annuities", _
        Description:="The value of a guaranteed minimum income benefit: at the end of the " & _
        "term, the greater of the account and the life annuity that the base " & "buys.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GMWB()
    Dim help(1 To 8) As String
    help(1) = "The single premium."
    help(2) = "Years left at the valuation date, up to 100."
    help(3) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(4) = "The insurer's fee a year, taken from the account. Default 0."
    help(5) = "The share kept of whatever is drawn above the contractual amount. " & _
        "Default 0."
    help(6) = "static (default), optimal, none, or a range of the amounts to draw on " & _
        "each date."
    help(7) = "Further terms, as text such as ""frequency=4; final=best; account=82000; " & _
        "base=90000; elapsed=3; age=65; mortality=2581"", or as a range of names " & _
        "and values."
    help(8) = "value (default), guarantee, fees, charges, net, fair_fee, delta, error, " & _
        "withdrawal or all."
    Application.MacroOptions Macro:=MacroName("VA_GMWB"), Category:="Variable annuities", _
        Description:="The value of a guaranteed minimum withdrawal benefit: the premium may " & _
        "be drawn back over the term, whatever becomes of the account.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_GREEKS()
    Dim help(1 To 11) As String
    help(1) = "GMDB, GMAB, GMIB, GLWB or GMWB. Or a contract as for VA_PRICE, and then " & _
        "the other terms may be blank."
    help(2) = "The single premium."
    help(3) = "Age at the valuation date. It may be fractional."
    help(4) = "Years left at the valuation date, or ""life""."
    help(5) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(6) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(7) = "Growth of the guarantee a year. Default 0: return of premium."
    help(8) = "The insurer's fee a year, taken from the account. Default 0."
    help(9) = "The annual probability of surrender, or a range by policy year whose " & _
        "last rate continues. Default 0."
    help(10) = "As for VA_GMDB. For a GMWB, those of VA_GMWB but age and mortality, " & _
        "with its penalty and strategy: ""penalty=10%; strategy=optimal""."
    help(11) = "all (default): a table with units. Or delta, gamma, vega, rho, " & _
        "mortality, lapse, and under the MMM eta or y0."
    Application.MacroOptions Macro:=MacroName("VA_GREEKS"), Category:="Variable annuities", _
        Description:="The sensitivities of the guarantee's cost to the index, volatility, " & _
        "interest, mortality and lapse.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_HEDGE()
    Dim help(1 To 11) As String
    help(1) = "GMDB or GMAB."
    help(2) = "The single premium."
    help(3) = "Age at the valuation date. It may be fractional."
    help(4) = "Years left at the valuation date, or ""life""."
    help(5) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(6) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(7) = "Growth of the guarantee a year. Default 0: return of premium."
    help(8) = "The insurer's fee a year, taken from the account. Default 0."
    help(9) = "The number of like, independent lives in the group. Default 1."
    help(10) = "Further terms, as text such as ""claim=guarantee; guarantee=ratchet; " & _
        "account=82000; elapsed=3"", or as a range of names and values."
    help(11) = "value (default), index, cash, risk, superhedge or all."
    Application.MacroOptions Macro:=MacroName("VA_HEDGE"), Category:="Variable annuities", _
        Description:="The risk-minimising hedge of a death or maturity benefit for a group of " & _
        "lives, in continuous time, under Black-Scholes, the MMM, the CEV model " & _
        "or jumps.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_HWBS()
    Dim help(1 To 5) As String
    help(1) = "Volatility: one number, or a range of terms and volatilities that each " & _
        "hold up to theirs."
    help(2) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(3) = "The short rate's speed of mean reversion. It may be 0."
    help(4) = "The short rate's volatility."
    help(5) = "The correlation of the index with the short rate. Default 0."
    Application.MacroOptions Macro:=MacroName("VA_HWBS"), Category:="Variable annuities", _
        Description:="Black-Scholes with Hull-White interest rates, as settings text for any " & _
        "market argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_HWMMM()
    Dim help(1 To 6) As String
    help(1) = "The net growth rate of the discounted index, a year."
    help(2) = "The normalised index today. Volatility today is 1/sqrt(y0)."
    help(3) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(4) = "The short rate's speed of mean reversion. It may be 0."
    help(5) = "The short rate's volatility."
    help(6) = "fair (default) or risk_neutral."
    Application.MacroOptions Macro:=MacroName("VA_HWMMM"), Category:="Variable annuities", _
        Description:="The minimal market model with Hull-White rates, as settings text for " & _
        "any market argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_INDIFFERENCE()
    Dim help(1 To 12) As String
    help(1) = "GMDB or GMAB."
    help(2) = "The single premium."
    help(3) = "Age at the valuation date. It may be fractional."
    help(4) = "Years left at the valuation date, or ""life""."
    help(5) = "Black-Scholes with a drift: ""model=BS; vol=20%; rate=3%; drift=7%""."
    help(6) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(7) = "The weight on variance^beta in the insurer's utility."
    help(8) = "Growth of the guarantee a year. Default 0: return of premium."
    help(9) = "The insurer's fee a year, taken from the account. Default 0."
    help(10) = "The number of like, independent lives in the group. Default 1."
    help(11) = "Further terms, as text such as ""claim=guarantee; guarantee=ratchet; " & _
        "account=82000; elapsed=3"", or as a range of names and values."
    help(12) = "1 (default) loads the variance, and 0.5 the standard deviation."
    Application.MacroOptions Macro:=MacroName("VA_INDIFFERENCE"), Category:="Variable annuities", _
        Description:="The premium for a group's claim at which an insurer with mean-variance " & _
        "utility would as soon sell it as not.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_JUMP()
    Dim help(1 To 6) As String
    help(1) = "Volatility: one number, or a range of terms and volatilities that each " & _
        "hold up to theirs."
    help(2) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(3) = "The expected number of jumps a year."
    help(4) = "The size of a jump up: 0.1 is a rise of 10%."
    help(5) = "The size of a jump down: -0.15 is a fall of 15%."
    help(6) = "The probability that a jump is up."
    Application.MacroOptions Macro:=MacroName("VA_JUMP"), Category:="Variable annuities", _
        Description:="Black-Scholes with jumps of two sizes, as settings text for any market " & _
        "argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_MMM()
    Dim help(1 To 4) As String
    help(1) = "The net growth rate of the discounted index, a year."
    help(2) = "The normalised index today. Volatility today is 1/sqrt(y0)."
    help(3) = "Interest a year, continuously compounded: one rate, or a range of terms " & _
        "and zero rates."
    help(4) = "fair (default) or risk_neutral."
    Application.MacroOptions Macro:=MacroName("VA_MMM"), Category:="Variable annuities", _
        Description:="The minimal market model, as settings text for any market argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_PORTFOLIO()
    Dim help(1 To 4) As String
    help(1) = "The policies with their headings: id, age, term, premium, and any of " & _
        "sex, account, base, elapsed, gmdb, gmab, rollup, fee, lapse, count and " & _
        "the other terms of a contract."
    help(2) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(3) = "As for VA_GMDB, or by sex: settings such as ""male=2581; female=2582"", " & _
        "or a range of ages with a column for each sex."
    help(4) = "Terms that all policies share, such as ""frequency=12; " & _
        "valuation_date=2024-12-31"". scenarios=all adds stresses, and greeks=rho " & _
        "vega those. output=summary gives totals and notes, and output=aggregate " & _
        "Solvency II's stresses together."
    Application.MacroOptions Macro:=MacroName("VA_PORTFOLIO"), Category:="Variable annuities", _
        Description:="Values each policy of a table, with all its riders together: id, " & _
        "status, contract, guarantee, fees, net, delta and charges.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_PRICE()
    Dim help(1 To 8) As String
    help(1) = "Terms, as text such as ""premium=100000; age=62; term=life; " & _
        "gmdb=ratchet; stop_age=80"", or as a range of names and values."
    help(2) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(3) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(4) = "guarantee (default), a rider such as gmdb, fees, charges, net, " & _
        "fair_fee, fair_benefit_fee, withdrawals, premiums, error, all, " & _
        "cashflows, expected_cashflows, fan, or another output of VA_GMDB."
    help(5) = "A setting of the contract or the market, or ""mortality""."
    help(6) = "A range of values for it. There is a result for each."
    help(7) = "A second setting, to vary across the columns of a grid."
    help(8) = "A row or column of values for the second setting."
    Application.MacroOptions Macro:=MacroName("VA_PRICE"), Category:="Variable annuities", _
        Description:="The cost of the guarantees of any contract: death, accumulation, income " & _
        "and withdrawal benefits, alone or together. It can vary one or two " & _
        "settings, for a what-if grid.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_PUT()
    Dim help(1 To 5) As String
    help(1) = "The index today."
    help(2) = "The strike."
    help(3) = "Years from the valuation date, up to 200."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "value (default), delta, gamma or implied_vol."
    Application.MacroOptions Macro:=MacroName("VA_PUT"), Category:="Variable annuities", _
        Description:="The price of a European put on the index.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_QUANTILE_HEDGE()
    Dim help(1 To 6) As String
    help(1) = "The index today."
    help(2) = "The strike."
    help(3) = "Years from the valuation date, up to 200."
    help(4) = "Black-Scholes with a drift: ""model=BS; vol=20%; rate=3%; drift=7%""."
    help(5) = "The real-world chance that the hedge must succeed."
    help(6) = "put (default) or call."
    Application.MacroOptions Macro:=MacroName("VA_QUANTILE_HEDGE"), Category:="Variable annuities", _
        Description:="The least capital with which a hedge meets a put or call with a given " & _
        "probability, under Black-Scholes.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_ROLL()
    Dim help(1 To 4) As String
    help(1) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(2) = "The index's total return between the two dates, dividends included, " & _
        "such as -4%."
    help(3) = "The time between the two dates, such as 1/12."
    help(4) = "The new zero rate or curve. By default it is the old one."
    Application.MacroOptions Macro:=MacroName("VA_ROLL"), Category:="Variable annuities", _
        Description:="A market at a later date, as text for any market argument.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_STRESS()
    Dim help(1 To 12) As String
    help(1) = "GMDB, GMAB, GMIB, GLWB or GMWB. Or a contract as for VA_PRICE, and then " & _
        "the other terms may be blank."
    help(2) = "The single premium."
    help(3) = "Age at the valuation date. It may be fractional."
    help(4) = "Years left at the valuation date, or ""life""."
    help(5) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(6) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(7) = "Growth of the guarantee a year. Default 0: return of premium."
    help(8) = "The insurer's fee a year, taken from the account. Default 0."
    help(9) = "The annual probability of surrender, or a range by policy year whose " & _
        "last rate continues. Default 0."
    help(10) = "As for VA_GMDB. For a GMWB, those of VA_GMWB but age and mortality, " & _
        "with its penalty and strategy: ""penalty=10%; strategy=optimal""."
    help(11) = "The figure to stress: guarantee (default), net, value, fees, charges, " & _
        "death, surrender, maturity, contract, withdrawals, premiums, fair_fee, " & _
        "fair_benefit_fee, or a rider such as gmdb."
    help(12) = "all (default), slides, Solvency II, one by name, or aggregate. Or your " & _
        "own changes: ""equity=-30%; vol=+25%"", or a range headed by any of name, " & _
        "equity, vol, rate, mortality, lapse, mass_lapse and catastrophe."
    Application.MacroOptions Macro:=MacroName("VA_STRESS"), Category:="Variable annuities", _
        Description:="A table of the guarantee's cost under each scenario: base, stressed and " & _
        "change.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_SURVIVAL()
    Dim help(1 To 3) As String
    help(1) = "Age at the valuation date. It may be fractional."
    help(2) = "Years from the valuation date, up to 200."
    help(3) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    Application.MacroOptions Macro:=MacroName("VA_SURVIVAL"), Category:="Variable annuities", _
        Description:="The probability that a life of that age lives for the term.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_SWAPTION()
    Dim help(1 To 5) As String
    help(1) = "Years until the option expires and the swap starts."
    help(2) = "The swap's length in whole years."
    help(3) = "The fixed rate, paid once a year."
    help(4) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(5) = "payer (default) or receiver."
    Application.MacroOptions Macro:=MacroName("VA_SWAPTION"), Category:="Variable annuities", _
        Description:="The price of a European swaption on a notional of 1, under an HWBS " & "market.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_TABLE()
    Dim help(1 To 1) As String
    help(1) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    Application.MacroOptions Macro:=MacroName("VA_TABLE"), Category:="Variable annuities", _
        Description:="A mortality table or law as two columns, age and qx, under a header.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_TAIL()
    Dim help(1 To 7) As String
    help(1) = "One contract, as for VA_PRICE, or a table of policies, as for " & "VA_PORTFOLIO."
    help(2) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(3) = "As for VA_PORTFOLIO."
    help(4) = "The share of scenarios that lie outside the tail. Default 70%."
    help(5) = "figure=net (default), guarantee or deficiency; paths and seed; " & _
        "returns_as; and the options of VA_PORTFOLIO."
    help(6) = "cte (default), quantile, mean, error (of the CTE), all, or scenarios."
    help(7) = "Your own scenarios: a row for each, with a 1 and then monthly growth " & _
        "factors, or a table headed scenario, month and each fund. Default: the " & _
        "market's own."
    Application.MacroOptions Macro:=MacroName("VA_TAIL"), Category:="Variable annuities", _
        Description:="The conditional tail expectation (CTE) or a quantile of the insurer's " & _
        "loss in real-world scenarios, for one contract or a whole book. It is " & _
        "not a statutory reserve.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_TREE()
    Dim help(1 To 9) As String
    help(1) = "GMDB or GMAB."
    help(2) = "Settings such as ""spot=100; up=1.1; down=0.8; steps=3"", or a range of " & _
        "the index's levels with a column for each date."
    help(3) = "What cash earns in one step: at 5%, 100 grows to 105."
    help(4) = "Age at the valuation date. It may be fractional."
    help(5) = "A range of ages and q, an SOA table's number or name, settings such as " & _
        """law=Gompertz; m=86; b=10"", or ""none""."
    help(6) = "Growth of the guarantee a year. Default 0: return of premium."
    help(7) = "The number of like, independent lives in the group. Default 1."
    help(8) = "Further terms, such as ""guarantee=ratchet; claim=guarantee; base=110; " & _
        "step=0.25""."
    help(9) = "value (default), shares, cash, variance, unhedged_variance, " & _
        "first_premium, all or nodes."
    Application.MacroOptions Macro:=MacroName("VA_TREE"), Category:="Variable annuities", _
        Description:="The price and risk-minimising hedge of a death or maturity benefit on a " & _
        "binomial tree.", _
        ArgumentDescriptions:=help
End Sub

Private Sub Describe_VA_VERSION()
    Application.MacroOptions Macro:=MacroName("VA_VERSION"), Category:="Variable annuities", _
        Description:="The version of xlva that is calculating."
End Sub

Private Sub Describe_VA_ZCB()
    Dim help(1 To 3) As String
    help(1) = "Years from the valuation date, up to 200."
    help(2) = "Settings such as ""model=MMM; eta=5%; y0=20; rate=5%"", a range of names " & _
        "and values, or the result of a function such as VA_MMM."
    help(3) = "value (default), yield or index_fraction."
    Application.MacroOptions Macro:=MacroName("VA_ZCB"), Category:="Variable annuities", _
        Description:="The price of 1 paid at the term: the fair zero-coupon bond.", _
        ArgumentDescriptions:=help
End Sub
