Attribute VB_Name = "xlva_functions"
' The VA_ functions as cells call them. Generated from their declarations in xlva.udfs.
Option Explicit

Public Function VA_BACKTEST(history, start, premium, term, Optional insurer, Optional fee, Optional penalty, _
        Optional strategy, Optional holder, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_BACKTEST = CVErr(xlErrNA): Exit Function
    VA_BACKTEST = XlvaResult("VA_BACKTEST", Array(history, start, premium, term, insurer, fee, penalty, strategy, holder, options, _
        output))
End Function

Public Function VA_BS(vol, rate, Optional drift, Optional pricing) As Variant
    VA_BS = XlvaResult("VA_BS", Array(vol, rate, drift, pricing))
End Function

Public Function VA_CALL(spot, strike, term, market, Optional output) As Variant
    VA_CALL = XlvaResult("VA_CALL", Array(spot, strike, term, market, output))
End Function

Public Function VA_CEV(vol, exponent, rate, Optional eta, Optional pricing) As Variant
    If XlvaInWizard() Then VA_CEV = CVErr(xlErrNA): Exit Function
    VA_CEV = XlvaResult("VA_CEV", Array(vol, exponent, rate, eta, pricing))
End Function

Public Function VA_CHECK(name, ParamArray arguments()) As Variant
    If XlvaInWizard() Then VA_CHECK = CVErr(xlErrNA): Exit Function
    VA_CHECK = XlvaReason("VA_CHECK", XlvaJoined(Array(name), arguments))
End Function

Public Function VA_DECREMENTS(premium, age, term, market, decrements, Optional table, Optional fee, _
        Optional lives, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_DECREMENTS = CVErr(xlErrNA): Exit Function
    VA_DECREMENTS = XlvaResult("VA_DECREMENTS", Array(premium, age, term, market, decrements, table, fee, lives, options, output))
End Function

Public Function VA_EXIT_TIME(distance, steps) As Variant
    If XlvaInWizard() Then VA_EXIT_TIME = CVErr(xlErrNA): Exit Function
    VA_EXIT_TIME = XlvaResult("VA_EXIT_TIME", Array(distance, steps))
End Function

Public Function VA_FIT_BS(history, Optional rate, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_BS = CVErr(xlErrNA): Exit Function
    VA_FIT_BS = XlvaResult("VA_FIT_BS", Array(history, rate, output))
End Function

Public Function VA_FIT_CEV(history, Optional rate, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_CEV = CVErr(xlErrNA): Exit Function
    VA_FIT_CEV = XlvaResult("VA_FIT_CEV", Array(history, rate, output))
End Function

Public Function VA_FIT_CURVE(quotes, Optional market, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_CURVE = CVErr(xlErrNA): Exit Function
    VA_FIT_CURVE = XlvaResult("VA_FIT_CURVE", Array(quotes, market, options, output))
End Function

Public Function VA_FIT_GOMPERTZ(mortality, Optional from_age, Optional to_age, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_GOMPERTZ = CVErr(xlErrNA): Exit Function
    VA_FIT_GOMPERTZ = XlvaResult("VA_FIT_GOMPERTZ", Array(mortality, from_age, to_age, output))
End Function

Public Function VA_FIT_HW(swaptions, market, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_HW = CVErr(xlErrNA): Exit Function
    VA_FIT_HW = XlvaResult("VA_FIT_HW", Array(swaptions, market, options, output))
End Function

Public Function VA_FIT_IMPROVEMENT(data, Optional mortality, Optional from_age, Optional to_age, Optional output, _
        Optional options) As Variant
    If XlvaInWizard() Then VA_FIT_IMPROVEMENT = CVErr(xlErrNA): Exit Function
    VA_FIT_IMPROVEMENT = XlvaResult("VA_FIT_IMPROVEMENT", Array(data, mortality, from_age, to_age, output, options))
End Function

Public Function VA_FIT_MMM(history, Optional rate, Optional method, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_MMM = CVErr(xlErrNA): Exit Function
    VA_FIT_MMM = XlvaResult("VA_FIT_MMM", Array(history, rate, method, output))
End Function

Public Function VA_FIT_RHO(history, Optional market, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_RHO = CVErr(xlErrNA): Exit Function
    VA_FIT_RHO = XlvaResult("VA_FIT_RHO", Array(history, market, output))
End Function

Public Function VA_FIT_VOL(implied, Optional market, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_FIT_VOL = CVErr(xlErrNA): Exit Function
    VA_FIT_VOL = XlvaResult("VA_FIT_VOL", Array(implied, market, options, output))
End Function

Public Function VA_FUNDS(indices, rate, Optional mix) As Variant
    If XlvaInWizard() Then VA_FUNDS = CVErr(xlErrNA): Exit Function
    VA_FUNDS = XlvaResult("VA_FUNDS", Array(indices, rate, mix))
End Function

Public Function VA_GAME_OPTION(tree, interest, strike, penalty, Optional kind) As Variant
    If XlvaInWizard() Then VA_GAME_OPTION = CVErr(xlErrNA): Exit Function
    VA_GAME_OPTION = XlvaResult("VA_GAME_OPTION", Array(tree, interest, strike, penalty, kind))
End Function

Public Function VA_GLWB(premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lapse, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_GLWB = CVErr(xlErrNA): Exit Function
    VA_GLWB = XlvaResult("VA_GLWB", Array(premium, age, term, market, mortality, rollup, fee, lapse, options, output))
End Function

Public Function VA_GMAB(premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lapse, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_GMAB = CVErr(xlErrNA): Exit Function
    VA_GMAB = XlvaResult("VA_GMAB", Array(premium, age, term, market, mortality, rollup, fee, lapse, options, output))
End Function

Public Function VA_GMDB(premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lapse, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_GMDB = CVErr(xlErrNA): Exit Function
    VA_GMDB = XlvaResult("VA_GMDB", Array(premium, age, term, market, mortality, rollup, fee, lapse, options, output))
End Function

Public Function VA_GMIB(premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lapse, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_GMIB = CVErr(xlErrNA): Exit Function
    VA_GMIB = XlvaResult("VA_GMIB", Array(premium, age, term, market, mortality, rollup, fee, lapse, options, output))
End Function

Public Function VA_GMWB(premium, term, market, Optional fee, Optional penalty, Optional strategy, _
        Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_GMWB = CVErr(xlErrNA): Exit Function
    VA_GMWB = XlvaResult("VA_GMWB", Array(premium, term, market, fee, penalty, strategy, options, output))
End Function

Public Function VA_GREEKS(rider, premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lapse, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_GREEKS = CVErr(xlErrNA): Exit Function
    VA_GREEKS = XlvaResult("VA_GREEKS", Array(rider, premium, age, term, market, mortality, rollup, fee, lapse, options, output))
End Function

Public Function VA_HEDGE(rider, premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lives, Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_HEDGE = CVErr(xlErrNA): Exit Function
    VA_HEDGE = XlvaResult("VA_HEDGE", Array(rider, premium, age, term, market, mortality, rollup, fee, lives, options, output))
End Function

Public Function VA_HWBS(vol, rate, a, sigma_r, Optional rho) As Variant
    VA_HWBS = XlvaResult("VA_HWBS", Array(vol, rate, a, sigma_r, rho))
End Function

Public Function VA_HWMMM(eta, y0, rate, a, sigma_r, Optional pricing) As Variant
    If XlvaInWizard() Then VA_HWMMM = CVErr(xlErrNA): Exit Function
    VA_HWMMM = XlvaResult("VA_HWMMM", Array(eta, y0, rate, a, sigma_r, pricing))
End Function

Public Function VA_INDIFFERENCE(rider, premium, age, term, market, mortality, aversion, Optional rollup, _
        Optional fee, Optional lives, Optional options, Optional beta) As Variant
    If XlvaInWizard() Then VA_INDIFFERENCE = CVErr(xlErrNA): Exit Function
    VA_INDIFFERENCE = XlvaResult("VA_INDIFFERENCE", Array(rider, premium, age, term, market, mortality, aversion, rollup, fee, lives, _
        options, beta))
End Function

Public Function VA_JUMP(vol, rate, intensity, up, down, p_up) As Variant
    VA_JUMP = XlvaResult("VA_JUMP", Array(vol, rate, intensity, up, down, p_up))
End Function

Public Function VA_MMM(eta, y0, rate, Optional pricing) As Variant
    VA_MMM = XlvaResult("VA_MMM", Array(eta, y0, rate, pricing))
End Function

Public Function VA_PORTFOLIO(policies, market, mortality, Optional options) As Variant
    If XlvaInWizard() Then VA_PORTFOLIO = CVErr(xlErrNA): Exit Function
    VA_PORTFOLIO = XlvaResult("VA_PORTFOLIO", Array(policies, market, mortality, options))
End Function

Public Function VA_PRICE(contract, market, mortality, Optional output, Optional vary, Optional values, _
        Optional vary_across, Optional values_across) As Variant
    If XlvaInWizard() Then VA_PRICE = CVErr(xlErrNA): Exit Function
    VA_PRICE = XlvaResult("VA_PRICE", Array(contract, market, mortality, output, vary, values, vary_across, values_across))
End Function

Public Function VA_PUT(spot, strike, term, market, Optional output) As Variant
    VA_PUT = XlvaResult("VA_PUT", Array(spot, strike, term, market, output))
End Function

Public Function VA_QUANTILE_HEDGE(spot, strike, term, market, probability, Optional kind) As Variant
    If XlvaInWizard() Then VA_QUANTILE_HEDGE = CVErr(xlErrNA): Exit Function
    VA_QUANTILE_HEDGE = XlvaResult("VA_QUANTILE_HEDGE", Array(spot, strike, term, market, probability, kind))
End Function

Public Function VA_ROLL(market, index_return, years, Optional rate) As Variant
    If XlvaInWizard() Then VA_ROLL = CVErr(xlErrNA): Exit Function
    VA_ROLL = XlvaResult("VA_ROLL", Array(market, index_return, years, rate))
End Function

Public Function VA_STRESS(rider, premium, age, term, market, mortality, Optional rollup, Optional fee, _
        Optional lapse, Optional options, Optional output, Optional scenarios) As Variant
    If XlvaInWizard() Then VA_STRESS = CVErr(xlErrNA): Exit Function
    VA_STRESS = XlvaResult("VA_STRESS", Array(rider, premium, age, term, market, mortality, rollup, fee, lapse, options, output, _
        scenarios))
End Function

Public Function VA_SURVIVAL(age, term, mortality) As Variant
    VA_SURVIVAL = XlvaResult("VA_SURVIVAL", Array(age, term, mortality))
End Function

Public Function VA_SWAPTION(expiry, tenor, strike, market, Optional kind) As Variant
    If XlvaInWizard() Then VA_SWAPTION = CVErr(xlErrNA): Exit Function
    VA_SWAPTION = XlvaResult("VA_SWAPTION", Array(expiry, tenor, strike, market, kind))
End Function

Public Function VA_TABLE(mortality) As Variant
    VA_TABLE = XlvaResult("VA_TABLE", Array(mortality))
End Function

Public Function VA_TAIL(contracts, market, mortality, Optional level, Optional options, Optional output, _
        Optional returns) As Variant
    If XlvaInWizard() Then VA_TAIL = CVErr(xlErrNA): Exit Function
    VA_TAIL = XlvaResult("VA_TAIL", Array(contracts, market, mortality, level, options, output, returns))
End Function

Public Function VA_TREE(rider, tree, interest, age, mortality, Optional rollup, Optional lives, _
        Optional options, Optional output) As Variant
    If XlvaInWizard() Then VA_TREE = CVErr(xlErrNA): Exit Function
    VA_TREE = XlvaResult("VA_TREE", Array(rider, tree, interest, age, mortality, rollup, lives, options, output))
End Function

Public Function VA_VERSION() As Variant
    VA_VERSION = XlvaResult("VA_VERSION", Array())
End Function

Public Function VA_ZCB(term, market, Optional output) As Variant
    VA_ZCB = XlvaResult("VA_ZCB", Array(term, market, output))
End Function
